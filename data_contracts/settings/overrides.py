"""``--set section.key=value``."""

import csv
import re
import tomllib

from mpdr_core.wording import without_addresses


def parse_override(text: str) -> tuple[tuple[str, ...], object]:
    """The key's path and its value, read as in TOML; text needs no quotes."""
    parts = re.fullmatch(r'((?:"[^"]*"|[^="])*)=(.*)', text, re.DOTALL)
    key, value = map(str.strip, parts.groups() if parts else text.partition("=")[::2])
    if not (key and value):
        raise ValueError(f'"{without_addresses(text)}" should look like section.key=value')
    path = tuple(next(csv.reader([key], delimiter=".")))
    is_address = path == ("notify", "urls") or (path[0], path[-1]) == ("databases", "url")
    if is_address or (path[0] != "name" and "://" in value):
        raise ValueError(
            "an address holds secrets, and --set is stored with the run; put it in plant.toml, or "
            "in the variable that urls_env or url_env names there"
        )
    try:
        return path, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return path, value


def as_override(path: tuple[str, ...], value: float) -> str:
    """The inverse of `parse_override`, for a figure."""
    quoted = ('"{}"'.format(x.replace('"', '""')) if re.search('[.="]', x) else x for x in path)
    return f"{'.'.join(quoted)}={value:.15g}"


def variants_of(text: str | None) -> list[str]:
    """``key=a,b`` as the overrides ``key=a`` and ``key=b``."""
    if not text:
        return []
    key, _, values = text.partition("=")
    path = parse_override(text)[0]
    if path[0] in ("files", "databases", "items", "checks") and path[:2] != ("items", "defaults"):
        raise ValueError(f"{key} changes the history itself, so it cannot be varied")
    return [f"{key.strip()}={value.strip()}" for value in values.split(",")]
