"""Finds a text file's encoding."""

import codecs
import io
import re
from collections import deque
from itertools import islice

from charset_normalizer import from_bytes

from data_contracts.reading.report import CODE_PAGES, Report, choices

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_GUESSED_AMONG = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030"]
_PIECE = 1 << 20
_SMALL = "àáâãäåæçèéêëíîïñòóôõöøùúûüœ"
_USUAL = frozenset(_SMALL + _SMALL.upper() + "ß€£°ºª²³µ®™\xa0\u2013\u2014\u2019")
_OUT_OF_PLACE = re.compile(
    f"[a-z][{_SMALL.upper()}]|[A-Z]{{2}}[{_SMALL}]|\\b[{_SMALL}][A-Z]|[£€²³™][^\\W\\d]"
    "|[^\0-\x7f]{4}"
)
_WORD_BEYOND_ASCII = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][@-\xff ]*")


def as_utf8(data: bytes, stated: str | None, report: Report) -> bytes:
    """The text in UTF-8. A byte-order mark outranks the stated encoding."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or stated or _unicode(data)
    encoding, guessed = (known, False) if known else _code_page(data)
    if encoding != "utf-8" or not _is_utf8(data):
        data = _converted(data, encoding, report)
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\0")
    if b"\0" in data:
        raise report.refusal("format", "it is not text. Export it again as CSV or xlsx.")
    report.note(f"Encoding: {encoding}{' (a guess)' if guessed else ''}.")
    if guessed:
        report.guessed_encoding = encoding
    return data


def _converted(data: bytes, encoding: str, report: Report) -> bytes:
    offers = choices("encoding", ("utf-8", *CODE_PAGES))
    try:
        return data.decode(encoding).encode()
    except UnicodeError as problem:
        line = data.count(b"\n", 0, getattr(problem, "start", 0)) + 1
        text = f"the text is not {encoding}. Save the file as CSV UTF-8."
        raise report.refusal("encoding", text, line, offers) from None
    except (LookupError, ValueError):
        raise report.refusal("encoding", f'"{encoding}" is no encoding.', offers=offers) from None


def _is_utf8(data: bytes) -> bool:
    pieces = (data[at : at + _PIECE] for at in range(0, len(data), _PIECE))
    try:
        deque(codecs.iterdecode(pieces, "utf-8"), maxlen=0)
    except UnicodeDecodeError:
        return False
    return True


def _unicode(data: bytes) -> str | None:
    """UTF-8 with a stray byte is still UTF-8: as a code page, its every accent would be garbled."""
    start = data[:1000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _is_utf8(data):
        return "utf-8"
    text = _beyond_ascii(data).decode(errors="replace")
    broken = text.count("\ufffd")
    return "utf-8" if sum(not letter.isascii() for letter in text) > 4 * broken else None


def _beyond_ascii(data: bytes) -> bytes:
    """The first lines that say anything about the encoding."""
    lines = (line for line in io.BytesIO(data) if not line.isascii())
    return b"".join(islice(lines, 2000))


def _code_page(data: bytes) -> tuple[str, bool]:
    """A few accents among digits are too little for statistics, so spelling is tried first."""
    sample = _beyond_ascii(data)
    words = b"\n".join(dict.fromkeys(_WORD_BEYOND_ASCII.findall(sample)))
    if _is_korean(korean := _decoded(sample, "cp949")):
        # A few Chinese names can pass for Korean; a Korean heading or many syllables cannot.
        syllables = set(re.findall("[가-힣]", korean))
        return "cp949", not data.startswith(sample[:20]) and len(syllables) < 20
    if _is_western(_decoded(words, "cp1252")):
        return "cp1252", False
    if _is_western(_decoded(words, "mac_roman")):
        return "mac_roman", True
    for match in from_bytes(words, cp_isolation=_GUESSED_AMONG):
        if all(letter.isalpha() or letter.isascii() for letter in str(match)):
            return match.encoding, True
    return "cp1252" if _decoded(data, "cp1252") else "latin-1", True


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return ""


def _is_korean(text: str) -> bool:
    """Accented Latin can decode as cp949, but into rare syllables, alone within a Latin word."""
    beyond_ascii = re.findall(r"[^\0-\x7f\u2000-\u33ff\uff00-\uffef]", text)
    everyday = [s for s in re.findall("[가-힣]", text) if len(s.encode("euc_kr")) == 2]
    in_words = re.search("[가-힣]{2}|(?<![A-Za-z])[가-힣](?![A-Za-z])", text)
    return bool(in_words) and len(everyday) >= 0.85 * len(beyond_ascii)


def _is_western(text: str) -> bool:
    usual = all(letter.isascii() or letter in _USUAL for letter in text)
    return bool(text) and usual and not _OUT_OF_PLACE.search(text)
