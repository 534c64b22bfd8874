"""A shock as it is asked for, and as other systems spell that in an event."""

import json
import re
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from mpdr_core.wording import did_you_mean

SPELLINGS = {"item": "items", "family": "families", "from": "first_month", "start": "first_month"}
LONGEST_QUOTE = 300


@dataclass(frozen=True)
class Declaration:
    """A shock as the planner words it, or the id of one to cancel. `problems` refuse it.

    `adjustments` are limits, costs and pins, each like workforce.max=200. A pin names its month,
    and the others hold for the shock's. With no `change`, to `unfreeze` is for the `items` alone.
    One that `counts_once` is no second shock for having another reason. `more` are further
    changes with months of their own, which are planned and adopted together with it.
    """

    change: str = ""
    items: tuple[str, ...] = ()
    first_month: str | None = None
    months: int = 0
    reason: str = ""
    cancel: int | None = None
    unfreeze: bool = False
    problems: tuple[str, ...] = ()
    families: tuple[str, ...] = ()
    adjustments: tuple[str, ...] = ()
    counts_once: bool = False
    more: tuple["Declaration", ...] = field(default=(), repr=False)

    @property
    def parts(self) -> list["Declaration"]:
        """Itself and its `more`, each on its own and with its reason."""
        return [replace(each, more=(), reason=self.reason) for each in (self, *self.more)]

    @property
    def on_the_record(self) -> str:
        """The reason that its run is stored with."""
        return self.reason or (f"cancelled shock {self.cancel}" if self.cancel else "")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [] if value is None else [value]


def _counted(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it must be a number")
    return re.sub(r"\s*months?\s*$", "", value, flags=re.I) if isinstance(value, str) else value


class _Payload(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, str_strip_whitespace=True)

    change: str
    months: Annotated[int, BeforeValidator(_counted)]
    reason: str
    items: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    families: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    first_month: str | None = None
    unfreeze: bool | None = None


def declaration_in(event: str, resource_id: str) -> Declaration:
    """`event` is JSON, with the `resource` that it was sent to and its `payload`."""
    try:
        sent = json.loads(event, parse_float=str)
        resource, payload = sent["resource"], dict(sent["payload"])
    except (ValueError, TypeError, KeyError):
        return _refused(event, ["it is not JSON with a resource and a payload."])
    named = {}
    for key, value in payload.items():
        plain = re.sub(r"[\s-]+", "_", str(key).strip().lower())
        named[SPELLINGS.get(plain, plain)] = value
    problems = []
    if resource != resource_id:
        problems.append(f'it was sent to "{resource}", but this plant is "{resource_id}".')
    if len(named) < len(payload):
        problems.append("it gives one thing under two names.")
    try:
        shock = _Payload.model_validate(named)
    except ValidationError as invalid:
        problems += map(_in_words, invalid.errors())
    if problems:
        return _refused(json.dumps(payload, ensure_ascii=False), problems)
    return Declaration(**shock.model_dump(exclude_none=True))


def _in_words(problem: Any) -> str:
    key = problem["loc"][0]
    if problem["type"] == "extra_forbidden":
        return f'"{key}" is not known.{did_you_mean(key, _Payload.model_fields)}'
    if problem["type"] == "missing":
        return f'"{key}" is missing.'
    examples = {"months": "4", "items": '["T1", "T2"]', "unfreeze": "true", "change": '"-30%"'}
    return f'"{key}" cannot be understood; give it like {examples.get(key, "text")}.'


def _refused(quote: str, problems: list[str]) -> Declaration:
    first, *more = problems
    said = f"The shock event {quote[:LONGEST_QUOTE]} cannot be used: {first}"
    return Declaration(problems=(said, *(f"Also, {problem}" for problem in more)))
