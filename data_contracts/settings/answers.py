"""Writing the answer to a question about the records into plant.toml, with its comments kept."""

import glob
import re
import shutil
import threading
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import Any, cast

import tomlkit
from tomlkit.exceptions import TOMLKitError

from data_contracts.findings import InputRefused, error
from data_contracts.preview import Preview, preview, preview_in_plant
from data_contracts.reading import read_table
from data_contracts.reading.advice import as_toml
from data_contracts.reading.source import has_headers, headers_of
from data_contracts.reading.words import kind_of
from data_contracts.settings.files import OF_THE_TABLE, SCOPE, SPELLINGS, FileSettings
from data_contracts.settings.folder import FILE
from data_contracts.settings.like_layouts import earlier_answers
from data_contracts.settings.plant_toml import (
    AbsentStock,
    InputSettings,
    input_settings_from,
    reading_settings,
    toml_lines,
)
from data_contracts.sources.inbox import inbox_files, tables_of
from data_contracts.tables import TABLES, with_crews
from mpdr_core.wording import joined

ONE_WRITER = threading.Lock()


def keep_answer(folder: Path, path: Path, table: str, answer: Mapping[str, object]) -> None:
    """For the files that are read like this one, unless some of them would then read otherwise."""
    if "headers" in answer:
        start_afresh(folder, path, table, answer)
        return
    with ONE_WRITER:
        settings = reading_settings(folder)
        before = settings.for_file(table, path.name, path)
        scope = _own_scope(folder, path, table, settings, answer)
        wanted = before.changed(**answer, **scope)

        def write(document: tomlkit.TOMLDocument) -> None:
            _write(document, table, settings, before, scope, answer)

        _change(folder, path, table, write, wanted, f"Put {' and '.join(as_toml(answer))} under")


def start_afresh(folder: Path, path: Path, table: str, answer: Mapping[str, object] = {}) -> None:
    """Give a file's layout a section of its own, with no answer but this one."""
    with ONE_WRITER:
        settings = reading_settings(folder)
        lasting = settings.for_file(table, path.name, path).model_dump(include=OF_THE_TABLE)
        wanted = FileSettings(**lasting, headers=tuple(headers_of(path, table, FileSettings())))
        wanted = wanted.changed(**answer)

        def write(document: tomlkit.TOMLDocument) -> None:
            _write(document, table, settings, wanted, {"headers": wanted.headers}, {})

        _change(folder, path, table, write, wanted, "Give it a section of its own, as another")


def keep_absent_stock(folder: Path, answer: AbsentStock | None) -> None:
    """What it means from now on, and in earlier counts, that a stock count lacks an item."""

    def write(document: tomlkit.TOMLDocument) -> None:
        if answer:
            document.setdefault("checks", tomlkit.table())["absent_stock"] = answer
        else:
            document["checks"].pop("absent_stock")

    with ONE_WRITER:
        what = f'Put absent_stock = "{answer}" under' if answer else "Take absent_stock out of"
        _rewrite(folder, write, lambda now: now.checks.absent_stock == answer, f"{what} [checks]")


def answers_for(folder: Path, path: Path, table: str) -> dict[str, dict[str, object]]:
    """The settings without which the reader would ask about this file, each by its key."""
    settings = reading_settings(folder)
    own = settings.for_file(table, path.name, path)
    if _is_carried_over(settings, path, table):
        return {"headers": own.without(*OF_THE_TABLE).given()}

    def is_an_answer(key: str) -> bool:
        seen = preview(path, table, own.without(key), settings.crew_names, settings.plans_setups)
        return any(finding.refuses and finding.advice for finding in seen.findings)

    given = own.without(*SCOPE, "overlap").given()
    return {key: {key: each} for key, each in given.items() if is_an_answer(key)}


def forget_answer(folder: Path, path: Path, table: str, key: str) -> None:
    """With its `headers` goes the whole section."""
    with ONE_WRITER:
        settings = reading_settings(folder)
        if key == "headers":
            _remove_section(folder, path, table, settings)
            return
        before = settings.for_file(table, path.name, path)

        def remove(document: tomlkit.TOMLDocument) -> None:
            del _sections(document, table)[settings.layouts(table).index(before)][key]

        _change(folder, path, table, remove, before.without(key), f"Take {key} out of")


def _is_carried_over(settings: InputSettings, path: Path, table: str) -> bool:
    """Whether the file's section answers the question about an older section's answers."""
    own, layouts = settings.for_file(table, path.name, path), settings.layouts(table)
    if not own.headers:
        return False
    older = settings.model_copy(update={"files": {table: layouts[layouts.index(own) + 1 :]}})
    return earlier_answers(older, table, path.name, path) is not None


def _remove_section(folder: Path, path: Path, table: str, settings: InputSettings) -> None:
    """What it says of overlaps holds for all files, and so stays."""
    own = settings.for_file(table, path.name, path)

    def remove(document: tomlkit.TOMLDocument) -> None:
        del (sections := _sections(document, table))[settings.layouts(table).index(own)]
        if own.overlap != "refuse":
            sections[-1]["overlap"] = own.overlap

    by_hand = f"Take the section with its headers out of [files.{table}]"
    _rewrite(folder, remove, lambda now: own not in now.layouts(table), by_hand)


def take_back_answers(
    folder: Path, path: Path, table: str, earlier: InputSettings
) -> dict[str, object]:
    """Return the keys that only this file needs to how they were `earlier`, before it came.

    Returns what they said.
    """
    with ONE_WRITER:
        settings = reading_settings(folder)
        own, then = (each.for_file(table, path.name, path) for each in (settings, earlier))
        files = [x for x in inbox_files(folder) if TABLES[table] in tables_of(x, settings)]
        others = [x for x in files if x != path and settings.for_file(table, x.name, x) == own]
        if not (others or then.headers) and _is_carried_over(settings, path, table):
            _remove_section(folder, path, table, settings)
            return own.given()

        def seen(file: Path, layout: FileSettings) -> Preview:
            return preview(file, table, layout, settings.crew_names, settings.plans_setups)

        def as_earlier(*keys: str) -> FileSettings:
            given = {key: each for key, each in then.given().items() if key in keys}
            return own.without(*keys).changed(**given)

        def is_its_answer(key: str) -> bool:
            if key == "overlap" and _shared_month(
                {x.name: seen(x, own) for x in files if x != path}
            ):
                return False
            is_asked = _refusals(seen(path, as_earlier(key))) - _refusals(seen(path, own))
            return bool(is_asked) and not any(
                _refusals(without := seen(other, as_earlier(key))) - _refusals(now)
                or not without.frame.equals(now.frame)
                for other in others
                for now in [seen(other, own)]
            )

        new = [
            k for k, each in own.given().items() if k not in SCOPE and each != then.given().get(k)
        ]
        if not (keys := list(filter(is_its_answer, new))):
            return {}
        wanted = as_earlier(*keys)
        scope = then.model_dump(include=set(SCOPE))
        is_spare = own.changed(**scope) != own and not others
        is_spare &= wanted.changed(**scope) == then and len(settings.layouts(table)) > 1

        def revert(document: tomlkit.TOMLDocument) -> None:
            sections, position = _sections(document, table), settings.layouts(table).index(own)
            if is_spare:
                del sections[position]
                return
            for key in keys:
                del sections[position][key]
            sections[position].update(
                _values({k: x for k, x in wanted.given().items() if k in keys})
            )

        by_hand = f"Take {joined(keys)} out of"
        _change(folder, path, table, revert, then if is_spare else wanted, by_hand)
        return {key: own.given()[key] for key in keys}


def _refusals(seen: Preview) -> set[str]:
    return {finding.check for finding in seen.findings if finding.refuses}


def _change(
    folder: Path,
    path: Path,
    table: str,
    edit: Callable[[tomlkit.TOMLDocument], None],
    wanted: FileSettings,
    by_hand: str,
) -> None:
    """Saved only if the file at `path` then has the `wanted` settings."""
    by_hand = f"{by_hand} [files.{table}]"
    _rewrite(folder, edit, lambda now: now.for_file(table, path.name, path) == wanted, by_hand)


def _rewrite(
    folder: Path,
    edit: Callable[[tomlkit.TOMLDocument], None],
    is_as_wanted: Callable[[InputSettings], bool],
    by_hand: str,
) -> None:
    with suppress(TOMLKitError, ValueError, KeyError, TypeError):
        edit(document := tomlkit.parse("\n".join(toml_lines(folder))))
        now = input_settings_from(tomllib.loads(text := tomlkit.dumps(document)))
        if now and is_as_wanted(now):
            return _save(folder / FILE, text)
    detail = f"{FILE} could not be changed for you. {by_hand} there."
    raise InputRefused([error("settings", "valid settings", detail)])


def _own_scope(
    folder: Path, path: Path, table: str, settings: InputSettings, answer: Mapping[str, object]
) -> dict[str, object]:
    """Empty if it can harm no other file. Else its headers, its kind of name, or its name."""
    before, exact = settings.for_file(table, path.name, path), glob.escape(path.name)
    if re.match(r"\d", str(answer.get("dated"))):
        return {} if before.pattern == exact else {"pattern": exact}

    kind, alike = with_crews(TABLES[table], settings.crew_names), _any_month(exact)
    files = [x for x in inbox_files(folder) if TABLES[table] in tables_of(x, settings)]
    if "overlap" in answer:
        _refuse_shared_months(table, {x.name: preview_in_plant(folder, x, table) for x in files})
        return {}

    is_alike = FileSettings(pattern=alike).fits

    def is_harmed(other: Path) -> bool:
        """An open question is answered along with this one only in a file with a name like it."""
        then, now = (read_table(other, kind, each) for each in (before, before.changed(**answer)))
        if any(finding.refuses for finding in then.findings):
            return then.findings != now.findings and not is_alike(other.name)
        return not then.frame.equals(now.frame) or any(f.refuses for f in now.findings)

    others = (x for x in files if x != path and settings.for_file(table, x.name, x) == before)
    harmed, answered = list(filter(is_harmed, others)), before.changed(**answer)
    own = answered.changed(headers=headers_of(path, table, answered))
    overrules = any(name != answered.columns[key] for key, name in before.columns.items())
    is_spelling = answer.keys() & SPELLINGS
    is_new_layout = own.headers and not before.headers and (harmed or overrules or is_spelling)
    if is_new_layout and not any(has_headers(other, table, own) for other in harmed):
        return {"headers": own.headers}
    if not harmed:
        return {}
    return {"pattern": exact if any(is_alike(other.name) for other in harmed) else alike}


def _any_month(pattern: str) -> str:
    """With a star for each number, and for each name of a month."""
    return re.sub(r"\d+|[^\W\d_]+", lambda word: word[0] if kind_of(word[0]) else "*", pattern)


def _shared_month(files: Mapping[str, Preview]) -> tuple[str, str, str] | None:
    """Two of the files, and a month that both have."""
    for (one, ours), (other, theirs) in combinations(files.items(), 2):
        if shared := set(ours.frame.get("month", ())) & set(theirs.frame.get("month", ())):
            return one, other, min(shared)
    return None


def _refuse_shared_months(table: str, files: Mapping[str, Preview]) -> None:
    if shared := _shared_month(files):
        one, other, month = shared
        detail = (
            f"That answer holds for all files of {table}, so it would also add up {one} and "
            f"{other} in {month}. If that is right, put it in {FILE} yourself. If not, mend the "
            "repeated line."
        )
        raise InputRefused([error("settings", "valid settings", detail)])


def _write(
    document: tomlkit.TOMLDocument,
    table: str,
    settings: InputSettings,
    before: FileSettings,
    scope: Mapping[str, object],
    answer: Mapping[str, object],
) -> None:
    sections = _sections(document, table)
    if not scope and before in settings.layouts(table):
        sections[settings.layouts(table).index(before)].update(_values(answer))
        return
    own, layouts = tomlkit.table(), tomlkit.aot()
    own.update(_values(before.changed(**answer, **scope).given()))
    for section in own, *sections:  # the first one that fits is used
        layouts.append(section)
    cast(Any, document["files"])[table] = layouts


def _sections(document: tomlkit.TOMLDocument, table: str) -> list[Any]:
    files: Any = document.setdefault("files", tomlkit.table(is_super_table=True))
    written = files.setdefault(table, tomlkit.table())
    return written if isinstance(written, list) else [written]


def _values(settings: Mapping[str, object]) -> dict[str, Any]:
    """Each on one line, as the reader's advice spells it."""
    return dict(tomlkit.parse("\n".join(as_toml(settings)) + "\n").items())


def _save(path: Path, text: str) -> None:
    """Whole or not at all, with the line ends and the permissions that it had."""
    path = path.resolve()
    aside = Path(shutil.copy(path, path.with_name(f".{path.name}.new")))
    aside.write_text(text, "utf-8", newline="\r\n" if b"\r" in path.read_bytes() else "\n")
    aside.replace(path)
