"""Schedules, read by the very parser with which Prefect's server will run them."""

from datetime import datetime
from functools import cache
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any


def next_time(cron: str, after: datetime) -> datetime:
    """In the zone of `after`; ValueError if Prefect cannot run this schedule."""
    return _on_the_wall(cron, after, "get_next")


def last_time(cron: str, before: datetime) -> datetime:
    return _on_the_wall(cron, before, "get_prev")


def _on_the_wall(cron: str, start: datetime, step: str) -> datetime:
    fields = cron.casefold().split()
    if len(fields) == 5 and fields[2] not in "*?" and {"#", "l"} & set(fields[4]):
        raise ValueError(f'in "{cron}", Prefect would pass over the day of the month; put * for it')
    try:
        if len(fields) != 5 or any(field[0] in "rh" for field in fields):  # random, or hashed
            raise ValueError
        found: datetime = getattr(_croniter()(cron, start.replace(tzinfo=None)), step)(datetime)
    except ValueError:
        raise ValueError(
            f'"{cron}" is not a schedule that Prefect can run. Give minute, hour, day of the '
            'month, month and day of the week, like "0 6 3 * *". "L" is the last day of the '
            'month, and "L5" as the day of the week its last Friday; "W" is not known'
        ) from None
    return found.replace(tzinfo=start.tzinfo)


@cache
def _croniter() -> Any:
    """Loaded from its file, since importing Prefect takes seconds and makes ~/.prefect."""
    prefect = find_spec("prefect")
    assert prefect is not None
    file = Path(str(prefect.origin)).parent / "_vendor" / "croniter" / "croniter.py"
    spec = spec_from_file_location("croniter", file)
    assert spec is not None
    assert spec.loader is not None
    spec.loader.exec_module(module := module_from_spec(spec))
    return module.croniter
