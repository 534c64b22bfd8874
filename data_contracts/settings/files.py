"""How to read one table's files: a ``[files.TABLE]`` section of plant.toml."""

import re
import unicodedata
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WrapSerializer, field_validator

from mpdr_core.months import label, parse_month

HEADINGS = "headings"
"""In place of a column's name: the heading that each row stands under."""


def _as_texts(given: object) -> list[str]:
    return [str(each) for each in (given if isinstance(given, list | tuple) else [given])]


Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]

SCOPE = ("pattern", "headers")
OF_THE_TABLE = {"pattern", "overlap", "since"}
OF_THE_FORMAT = {"sheet", "encoding", "header_row", "decimal", "date_format"}
SPELLINGS = {
    "decimal",
    "date_format",
    "dates_mark",
    "time_zone",
    "year_starts",
    "year_named",
    "negate",
    "budget_in",
}
"""Another layout would take these over unnoticed, since they name no column that it could lack."""


class FileSettings(BaseModel):
    """Any other key is one of our column names, and its value is the file's name for it.

    `negate` is None until someone has said which sign the file uses. A `header_row` of 0 says that
    there is no header. With `headers`, the section is only for files that have just those.
    """

    model_config = ConfigDict(frozen=True, extra="allow", coerce_numbers_to_str=True)
    __pydantic_extra__: dict[str, str] = Field(init=False)

    pattern: str | None = None
    headers: Texts = ()
    sheet: str | None = None
    encoding: str | None = None
    date_format: str | None = None
    decimal: Literal[".", ","] | None = None
    overlap: Literal["refuse", "add", "newest"] = "refuse"
    header_row: Annotated[int, Field(ge=0)] | None = None
    keep: dict[str, Texts] = {}
    drop: dict[str, Texts] = {}
    subtract: dict[str, Texts] = {}
    fill_down: Texts = ()
    negate: bool | None = None
    dated: str | None = None
    since: str | None = None
    totals: Texts = ()
    not_totals: Texts = ()
    ignore: Texts = ()
    time_unit: str | None = None
    setup_unit: str | None = None
    lead_unit: Literal["days", "working days", "weeks", "months"] | None = None
    scrap_in: Literal["percent", "fractions"] | None = None
    quantities_per: Literal["parent", "top item"] | None = None
    time_zone: str | None = None
    dates_mark: Literal["start", "end", "day"] | None = None
    year_starts: Annotated[int, Field(ge=1, le=12)] | None = None
    year_named: Literal["start", "end"] | None = None
    budget_in: Literal["money", "thousands", "millions", "units"] | None = None

    @property
    def money_scale(self) -> int:
        """What a figure of 1 is in money, or 0 if the figures are not money."""
        return {"money": 1, "thousands": 10**3, "millions": 10**6}.get(self.budget_in or "", 0)

    @property
    def columns(self) -> dict[str, str]:
        return dict(self.__pydantic_extra__)

    def fits(self, name: str) -> bool:
        """Whether there is a pattern, and a file of this name or path has it."""
        name = unicodedata.normalize("NFC", name.rpartition("/")[2]).casefold()
        return bool(self.pattern and fnmatchcase(name, self.pattern.casefold()))

    def given(self) -> dict[str, Any]:
        """The settings that differ from the defaults."""
        return self.model_dump(exclude_defaults=True)

    def changed(self, **settings: object) -> "FileSettings":
        return FileSettings.model_validate(self.given() | settings)

    def without(self, *keys: str) -> "FileSettings":
        return FileSettings.model_validate({k: x for k, x in self.given().items() if k not in keys})

    @field_validator("dated")
    @classmethod
    def _month_or_year(cls, dated: str | None) -> str | None:
        if dated is None or re.fullmatch(r"name|title|(19|20)\d\d(-(0[1-9]|1[0-2]))?", dated):
            return dated
        raise ValueError('give a month like "2025-03", a year like "2025", "name" or "title"')

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        if zone is None or zone in available_timezones():
            return zone
        raise ValueError('give a zone like "Europe/Berlin" or "Asia/Seoul"')

    @field_validator("since")
    @classmethod
    def _month(cls, since: str | None) -> str | None:
        return since and label(parse_month(since))


Layouts = Annotated[
    tuple[FileSettings, ...],
    BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given]),
    WrapSerializer(lambda layouts, dump: dump(layouts)[0] if len(layouts) == 1 else dump(layouts)),
]
"""One ``[files.TABLE]``, or several ``[[files.TABLE]]``."""
