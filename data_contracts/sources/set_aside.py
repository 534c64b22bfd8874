"""The folder that keeps each file that was replaced or taken back."""

import re
import shutil
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from data_contracts.sources.inbox import PASSED_OVER

SET_ASIDE = "set-aside"


def files_set_aside(folder: Path) -> list[Path]:
    paths = (folder / SET_ASIDE).glob("*")
    return sorted(x for x in paths if x.is_file() and not x.name.casefold().startswith(PASSED_OVER))


def exchange(folder: Path, path: Path, other: Path | None) -> Path | None:
    """Move `other` to that place in the inbox, or leave it empty. Returns where its file went."""
    kept = Path(shutil.copy2(path, _free_place(folder, path))) if path.exists() else None
    if other:
        path.parent.mkdir(exist_ok=True)
        other.replace(path)
    elif kept:
        path.unlink()
    return kept


def likely_name(path: Path) -> str:
    """The name that it had in the inbox, without the number that told it from a namesake."""
    first = path.with_stem(re.sub(r" \(\d+\)$", "", path.stem))
    return first.name if first.exists() else path.name


def claimed(path: Path) -> bool:
    """Making the file claims its name, even against someone who wants it at the same moment."""
    with suppress(FileExistsError):
        path.touch(exist_ok=False)
        return True
    return False


def _free_place(folder: Path, path: Path) -> Path:
    (aside := folder / SET_ASIDE).mkdir(exist_ok=True)
    names = chain([path.name], (f"{path.stem} ({n}){path.suffix}" for n in count(2)))
    return next(filter(claimed, map(aside.joinpath, names)))
