"""plant.toml: the model's settings, and those that say how to read and when to run."""

import copy
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar, get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from charset_normalizer import from_bytes
from pydantic import BaseModel, Field, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails
from tzlocal import get_localzone_name

from data_contracts.findings import Finding, InputRefused, error
from data_contracts.reading.source import has_headers
from data_contracts.reading.usual_headers import column_keys
from data_contracts.settings.cron import next_time
from data_contracts.settings.databases import DatabaseSettings
from data_contracts.settings.defaults import ItemDefaults
from data_contracts.settings.files import FileSettings, Layouts
from data_contracts.settings.folder import FILE, OWN_FORECAST, plant_folder
from data_contracts.settings.outbox import OutboxSettings
from data_contracts.settings.overrides import parse_override
from data_contracts.settings.service import DeskSettings, NotifySettings, ServeSettings
from data_contracts.tables import LISTS, TABLES
from mpdr_core.plant.calendar import public_holidays
from mpdr_core.plant.section import Amount, Section, WrittenMonth, unused
from mpdr_core.plant.settings import (
    ApprovalSettings,
    CalendarSettings,
    DemandSettings,
    ModelSettings,
)
from mpdr_core.wording import did_you_mean, without_addresses

Model = TypeVar("Model", bound=BaseModel)
WithCountry = TypeVar("WithCountry", CalendarSettings, DemandSettings)
AbsentStock = Literal["zero", "uncounted"]
_NAMED = ("crews", "machines", "families")
_WITH_SECRETS = ("notify", "databases")


class ItemSettings(Section):
    """Sold codes that are not items (postage), and old codes with the item each now means."""

    ignore: tuple[str, ...] = ()
    aliases: dict[str, str] = {}
    defaults: ItemDefaults = unused(ItemDefaults(), "A typical item, for blank cells")


class CheckSettings(Section):
    past_orders: Literal["overdue", "delivered"] | None = unused(
        None, "Open orders that were due in closed months are"
    )
    absent_stock: AbsentStock | None = unused(None, "An item that a stock count lacks is")
    closed_through: WrittenMonth | None = Field(
        default=None, description="Last month that is complete, however it looks"
    )
    people_tolerance: Amount = Field(
        default=0.05, description="Share by which headcount may fail to add up"
    )
    stock_tolerance: Amount = Field(
        default=0.2, description="Share by which stock may fail to add up"
    )
    load_range: tuple[Amount, Amount] = Field(
        default=(0.4, 2), description="Least and most hours of work for an hour paid"
    )

    @field_validator("load_range")
    @classmethod
    def _around_one(cls, bounds: tuple[float, float]) -> tuple[float, float]:
        if not bounds[0] < 1 < bounds[1]:
            raise ValueError("give a figure below 1 and then one above it, like 0.4 and 2")
        return bounds


class ScheduleSettings(Section):
    cron: str = "0 6 3 * *"
    timezone: str | None = None
    retry_minutes: Annotated[float, Field(gt=0)] = 240

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone or get_localzone_name() or "UTC")

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        next_time(cron, datetime(2000, 1, 1))
        return cron

    @field_validator("timezone")
    @classmethod
    def _is_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f'"{name}" is not a time zone like "Asia/Seoul"') from None


class InputSettings(Section):
    """The sections that reading needs. They can be sound while the rest of the file is not."""

    files: dict[str, Layouts] = {}
    databases: dict[str, DatabaseSettings] = {}
    items: ItemSettings = ItemSettings()
    families: dict[str, ItemDefaults] = unused({}, "Family")
    checks: CheckSettings = Field(default=CheckSettings(), description="Checks")

    @property
    def crew_names(self) -> tuple[str, ...]:
        """Empty unless there are several, or while the rest of the settings is faulty."""
        crews = self.all_crews() if isinstance(self, ModelSettings) and self.crews else ()
        return tuple(crew.name for crew in crews)

    @property
    def plans_setups(self) -> bool:
        return isinstance(self, ModelSettings) and self.plan.setups

    @property
    def has_default_hours(self) -> bool:
        levels = self.items.defaults, *self.families.values()
        return any(level.hours_per_unit is not None for level in levels)

    def layouts(self, table: str) -> tuple[FileSettings, ...]:
        return self.files.get(table) or (FileSettings(),)

    def for_file(self, table: str, name: str, content: Path | None = None) -> FileSettings:
        """The first layout that fits the name and the `content`; or else the general one."""
        if name == OWN_FORECAST:
            return FileSettings(decimal=".")
        layouts = tuple(
            each
            for each in self.layouts(table)
            if not each.headers or (content and has_headers(content, table, each))
        )
        most = max((len(each.headers) for each in layouts), default=0)
        layouts = tuple(each for each in layouts if len(each.headers) in (0, most))
        general = (each for each in layouts if not each.pattern or len(self.layouts(table)) == 1)
        own = (each for each in layouts if each.fits(name) or (each.headers and not each.pattern))
        return next(own, next(general, FileSettings()))

    def overlap(self, table: str) -> str:
        return min(_overlaps(self.layouts(table)), default="refuse")

    @model_validator(mode="after")
    def _known_tables_and_columns(self) -> Self:
        tables = [*TABLES, *LISTS]
        for table, layouts in self.files.items():
            if table not in tables:
                raise ValueError(f"[files.{table}] is not a table.{did_you_mean(table, tables)}")
            keys = [*column_keys(table), *FileSettings.model_fields]
            for key in sorted({key for each in layouts for key in each.columns} - set(keys)):
                raise ValueError(f"files.{table}.{key} is not a setting.{did_you_mean(key, keys)}")
            if table in LISTS and any(each.headers for each in layouts):
                raise ValueError(f"files.{table}.headers is for the inbox's files; take it out")
            if sum(not (each.pattern or each.headers) for each in layouts) > 1:
                raise ValueError(f"each [[files.{table}]] needs a pattern for its files' names")
            if len(_overlaps(layouts)) > 1:
                raise ValueError(f"overlap holds for all files of {table}; give it one value")
        return self


def _overlaps(layouts: tuple[FileSettings, ...]) -> set[str]:
    return {each.overlap for each in layouts if each.overlap != "refuse"}


class Settings(ModelSettings, InputSettings):
    approval: ApprovalSettings = Field(default=ApprovalSettings(), description="Approval")
    schedule: ScheduleSettings = ScheduleSettings()
    serve: ServeSettings = Field(ServeSettings(), exclude=True)
    desk: DeskSettings = Field(DeskSettings(), exclude=True)
    notify: NotifySettings = Field(NotifySettings(), exclude=True)
    outbox: OutboxSettings = Field(OutboxSettings(), exclude=True)

    @field_validator("calendar", "demand")
    @classmethod
    def _known_country(cls, section: WithCountry) -> WithCountry:
        try:
            if section.country:
                public_holidays(section.country)
        except NotImplementedError:
            raise ValueError(
                f'no holidays are known for country "{section.country}"; '
                'use a code like "KR", or "DE-BY" for a region'
            ) from None
        return section


class _Alone(Section):
    """The sections that must work in spite of a fault anywhere else in the file."""

    approval: ApprovalSettings = ApprovalSettings()
    desk: DeskSettings = DeskSettings()
    notify: NotifySettings = NotifySettings()
    outbox: OutboxSettings = OutboxSettings()


def read_toml(folder: Path) -> dict[str, Any]:
    return _parsed(toml_lines(folder))


def notify_settings(folder: Path, overrides: Sequence[str] = ()) -> NotifySettings:
    return _alone(folder, "notify", overrides).notify


def outbox_settings(folder: Path) -> OutboxSettings:
    return _alone(folder, "outbox").outbox


def approval_settings(folder: Path) -> ApprovalSettings:
    return _alone(folder, "approval").approval


def desk_url(folder: Path) -> str:
    return _alone(folder, "desk").desk.url


def _alone(folder: Path, section: str, overrides: Sequence[str] = ()) -> _Alone:
    written = _parsed_with(folder, section) if (folder / FILE).exists() else {}
    with suppress(InputRefused):
        written = overridden(written, overrides)
    return _validated(_Alone, {section: written.get(section, {})}, ())


def _section(lines: list[str], name: str) -> list[str]:
    """With the other sections blanked, so that each line keeps its number."""
    kept, current = [], None
    for line in lines:
        if heading := re.match(r"\s*\[+\s*(\w+)", line):
            current = heading[1]
        kept.append(line if current == name else "")
    return kept


def _parsed_with(folder: Path, section: str) -> dict[str, Any]:
    """The whole file, or that section if the rest cannot be parsed."""
    lines = toml_lines(folder)
    try:
        return _parsed(lines)
    except InputRefused:
        return _parsed(_section(lines, section))


def toml_lines(folder: Path) -> list[str]:
    try:
        content = (plant_folder(folder) / FILE).read_bytes()
    except OSError as cause:
        raise _refusal(f"{FILE} cannot be read: {cause.strerror}.") from None
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        likely = from_bytes(content, cp_isolation=["utf_16", "cp1252", "cp949"]).best()
        text = str(likely or "\0").lstrip("\N{ZERO WIDTH NO-BREAK SPACE}")
    lines = re.split(r"\r\n?|\n", text)
    # A non-breaking space looks like any other, so outside text it is taken for one.
    return [re.sub(r'^[^"\']*', lambda bare: bare[0].replace("\xa0", " "), n) for n in lines]


def _parsed(lines: list[str]) -> dict[str, Any]:
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as cause:
        at = re.search(r"at line (\d+)", str(cause))
        place = f", line {at[1]}" if at else ""
        if at and not any(_section(lines, secret)[int(at[1]) - 1] for secret in _WITH_SECRETS):
            place += f": {without_addresses(lines[int(at[1]) - 1].strip())}"
        raise _refusal(
            f"{FILE}{place}: this cannot be read ({cause}). Give each key once, put text in "
            "straight quotes, write numbers like 1250.5, and save the file as UTF-8."
        ) from None


def overridden(written: Mapping[str, Any], overrides: Sequence[str]) -> dict[str, Any]:
    result = copy.deepcopy(dict(written))
    for override in overrides:
        try:
            path, value = parse_override(override)
        except ValueError as cause:
            raise _refusal(f"--set: {cause}.") from None
        _set(result, path, value)
    return result


def _set(place: dict[str, Any], path: tuple[str, ...], value: object) -> None:
    """Of a section that is there several times, like [[files.sales]], each gets the value."""
    if len(path) == 1:
        place[path[0]] = value
        return
    inner = place.get(path[0])
    sections = [x for x in (inner if isinstance(inner, list) else [inner]) if isinstance(x, dict)]
    if route := [x for x in sections if (x.get("from"), x.get("to")) == path[1:-1]]:
        sections, path = route, path[2:]  # as in transfers.main.welders.max
    if not sections:
        sections = [{}]
        place[path[0]] = sections[0]
    for section in sections:
        _set(section, path[1:], value)


def settings_from(written: Mapping[str, Any], overrides: Sequence[str] = ()) -> Settings:
    """The settings with `--set` applied; refuses with every problem in them."""
    return _validated(Settings, written, overrides)


def _validated(model: type[Model], written: Mapping[str, Any], overrides: Sequence[str]) -> Model:
    try:
        return model.model_validate(overridden(written, overrides))
    except ValidationError as invalid:
        set_by_hand = [parse_override(override)[0] for override in overrides]
        raise InputRefused(_finding(problem, set_by_hand) for problem in invalid.errors()) from None


def stored_settings(stored: Mapping[str, Any], overrides: Sequence[str] = ()) -> Settings:
    """A past run's. Its schedule shaped no plan, and may be one that is refused today."""
    return settings_from({**stored, "schedule": {}}, overrides)


def reading_settings(folder: Path) -> InputSettings:
    """As much as is sound, for looking at a file while the rest is still being filled in."""
    written = read_toml(folder)
    with suppress(InputRefused):
        return settings_from(written)
    return input_settings_from(written) or InputSettings()


def input_settings_from(written: Mapping[str, Any]) -> InputSettings | None:
    sections = {key: written[key] for key in InputSettings.model_fields if key in written}
    try:
        return InputSettings.model_validate(sections)
    except ValidationError:
        return None


def _finding(problem: ErrorDetails, set_by_hand: list[tuple[str, ...]]) -> Finding:
    # The type names that pydantic adds to the path of a union are not keys.
    path = tuple(str(p) for p in problem["loc"] if not re.search(r"\[|^constrained-", str(p)))
    path = path[:2] + path[3:] if path[:1] == ("files",) and path[2:3] == ("0",) else path
    if path[:1] in (("changes",), ("transfers",)) and path[1:2] and path[1].isdecimal():
        path = (f"[[{path[0]}]] number {int(path[1]) + 1}", *path[2:])
    key, place = without_addresses(".".join(path)), "--set" if path in set_by_hand else FILE
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if problem["type"] == "extra_forbidden":
        detail = f"{key} is not a setting.{_nearest_key(path)}"
    elif problem["type"] == "missing":
        detail = f"{key if len(path) > 1 else f'the section [{key}]'} is missing."
    elif problem["type"] == "value_error":
        detail = f"{key and f'in {key}, '}{message}{'' if message[-1] in '.?' else '.'}"
    else:
        is_secret = path[:2] == ("notify", "urls") or path[:1] == ("databases",)
        given = "wrong" if is_secret else repr(problem["input"])
        detail = f"{key} is {without_addresses(given)}, but {message.partition(', unable')[0]}."
        if _is_a_percentage(problem):
            detail += f" For {problem['input']}%, write {problem['input'] / 100:g}."
    return error("settings", "valid settings", f"{place}: {detail}")


def _is_a_percentage(problem: ErrorDetails) -> bool:
    most, given = min(map(problem.get("ctx", {}).get, ("le", "lt"), (100, 100))), problem["input"]
    return most < 2 and isinstance(given, int | float) and most < given <= 100


def _nearest_key(path: tuple[str, ...]) -> str:
    *sections, key = path
    known = _keys(Settings)
    place = tuple(sections[: 1 + (sections[1:] == ["defaults"])])
    beside = [keys[-1] for keys in known if keys[:-1] == place]
    elsewhere = [".".join(keys) for keys in known if keys[-1] == key and keys[0] not in _NAMED]
    elsewhere *= place[:1] not in [(name,) for name in _NAMED]
    return f' Did you mean "{elsewhere[0]}"?' if elsewhere else did_you_mean(key, beside)


def _keys(model: type[BaseModel]) -> list[tuple[str, ...]]:
    keys: list[tuple[str, ...]] = []
    for name, field in model.model_fields.items():
        keys.append((name,))
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                keys += [(name, *inner) for inner in _keys(kind)]
    return keys


def _refusal(detail: str) -> InputRefused:
    return InputRefused([error("settings", "valid settings", detail)])
