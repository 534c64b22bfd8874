"""The planner's word on whether a file corrects its last version, or only follows it.

It waits in the inbox as a hidden file, named for the content that it is about, until a run has
taken that in.
"""

from contextlib import suppress
from pathlib import Path

WORDS = {True: "corrects", False: "follows"}


def is_correction(inbox: Path, sha256: str) -> bool | None:
    return next((said for said in WORDS if _marker(inbox, sha256, said).exists()), None)


def keep_word(inbox: Path, sha256: str, *, corrects: bool) -> None:
    forget_word(inbox, sha256)
    _marker(inbox, sha256, corrects).touch()


def forget_word(inbox: Path, sha256: str) -> None:
    for said in WORDS:
        with suppress(OSError):
            _marker(inbox, sha256, said).unlink()


def _marker(inbox: Path, sha256: str, corrects: bool) -> Path:
    return inbox / f".{WORDS[corrects]}-{sha256}"
