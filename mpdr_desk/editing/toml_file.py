"""plant.toml with some of its settings changed, and its comments kept."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import tomlkit
from fastapi import HTTPException
from tomlkit.exceptions import TOMLKitError

from data_contracts.settings.folder import FILE
from data_contracts.settings.plant_toml import read_toml, toml_lines

Place = tuple[str | int, ...]
"""A key's parts. A number is that of an entry in a list, or of the next one."""


def written_at(written: Any, place: Place) -> Any:
    """None if there is nothing."""
    for part in place:
        try:
            written = written[part]
        except (KeyError, IndexError, TypeError):
            return None
    return written


def files_section(written: Mapping[str, Any], table: str, position: int = 0) -> Place:
    """`position` picks one, of a table that has several."""
    is_one = not isinstance(written_at(written, ("files", table)), list)
    return ("files", table) if is_one else ("files", table, position)


def changed(folder: Path, values: Mapping[Place, Any]) -> dict[str, bytes]:
    """None takes a setting out. What is written is read again, to see that nothing else moved."""
    lines = toml_lines(folder)
    for way in _in_place, _appended:
        with suppress(TOMLKitError, ValueError, KeyError, TypeError):
            expected, text = _with(read_toml(folder), values), way(lines, values)
            if _pruned(tomllib.loads(text)) == _pruned(expected):
                ending = "\r\n" if b"\r" in (folder / FILE).read_bytes() else "\n"
                return {FILE: text.replace("\n", ending).encode()}
    raise HTTPException(409, f"The way in which {FILE} is written does not allow that here.")


def _in_place(lines: list[str], values: Mapping[Place, Any]) -> str:
    """A section that is removed would take along the comments that head the next one."""
    new = tomlkit.dumps(_with(tomlkit.parse("\n".join(lines)), values)).split("\n")
    kept = []
    for kind, start, stop, *now in SequenceMatcher(None, lines, new, False).get_opcodes():
        kept += [x for x in lines[start:stop] if kind != "equal" and _is_lost(x, lines, new)]
        kept += new[slice(*now)]
    return "\n".join(kept)


def _is_lost(line: str, before: list[str], after: list[str]) -> bool:
    return line.lstrip().startswith("#") and after.count(line) < before.count(line)


def _appended(lines: list[str], values: Mapping[Place, Any]) -> str:
    """For a new section, where its like are spread over the file."""
    return "\n".join([*lines, tomlkit.dumps(_with({}, values))])


def _with(tree: Any, values: Mapping[Place, Any]) -> Any:
    for place, value in values.items():
        _set(tree, place, value)
    return tree


def _set(tree: Any, place: Place, value: Any) -> None:
    *parents, last = place
    if value is None and written_at(tree, place) is None:
        return
    for part, inner in zip(parents, place[1:], strict=True):
        if written_at(tree, (part,)) is None:
            _put(tree, part, [] if isinstance(inner, int) else {})
        tree = tree[part]
    if value is None:
        del tree[last]
    else:
        _put(tree, last, value)


def _put(tree: Any, key: str | int, value: Any) -> None:
    if value == [] and type(tree) not in (dict, list):
        value = tomlkit.aot()
    if isinstance(key, int) and key >= len(tree):
        tree.append(value)
    else:
        tree[key] = value


def _pruned(tree: Any) -> Any:
    """A list of sections that has lost its last entry is no longer written."""
    if not isinstance(tree, dict):
        return tree
    kept = {key: _pruned(value) for key, value in tree.items()}
    return {key: value for key, value in kept.items() if value not in ([], {})}
