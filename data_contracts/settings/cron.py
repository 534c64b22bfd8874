"""When a schedule fires, worked out without importing Prefect, which takes seconds.

Prefect steps through times on the wall clock with croniter 6.0.0, and so does this. A time that the
clocks skip is run that much later, and one that they repeat is run the first time.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta

CLOCK_CHANGE = timedelta(hours=2)
"""The most by which any zone moves its clocks."""


def next_time(cron: str, after: datetime) -> datetime:
    """In the zone of `after`; ValueError if Prefect cannot run this schedule."""
    ticks = _ticks(cron, after - CLOCK_CHANGE, backwards=False)
    return next(tick for tick in ticks if tick.timestamp() > after.timestamp())


def last_time(cron: str, before: datetime) -> datetime:
    ticks = _ticks(cron, before + CLOCK_CHANGE, backwards=True)
    return next(tick for tick in ticks if tick.timestamp() < before.timestamp())


def _ticks(cron: str, start: datetime, backwards: bool) -> Iterator[datetime]:
    from croniter import croniter  # most commands never read a schedule

    fields = cron.casefold().split()
    if len(fields) == 5 and fields[2] not in "*?" and {"#", "l"} & set(fields[4]):
        raise ValueError(f'in "{cron}", Prefect would pass over the day of the month; put * for it')
    try:
        if len(fields) != 5 or any(field[0] in "rh" for field in fields):  # random, or hashed
            raise ValueError
        clock = croniter(cron, start.replace(tzinfo=None))
        while True:
            tick = clock.get_prev(datetime) if backwards else clock.get_next(datetime)
            yield tick.replace(tzinfo=start.tzinfo)
    except ValueError:
        raise ValueError(
            f'"{cron}" is not a schedule that Prefect can run. Give minute, hour, day of the '
            'month, month and day of the week, like "0 6 3 * *". "L" is the last day of the '
            'month, and "L5" as the day of the week its last Friday; "W" is not known'
        ) from None
