"""A list of the plant as a whole: replaced by an export, and asked about by the reader."""

import io
import tempfile
import tomllib
from pathlib import Path

from fastapi import HTTPException

from data_contracts.findings import InputRefused
from data_contracts.preview import preview, preview_in_plant
from data_contracts.reading import SUFFIXES
from data_contracts.reading.advice import as_toml
from data_contracts.reading.report import Report
from data_contracts.reading.source import Source
from data_contracts.settings.files import OF_THE_FORMAT, FileSettings
from data_contracts.settings.plant_toml import read_toml, reading_settings
from mpdr_desk import answer_words
from mpdr_desk.editing.edits import Draft
from mpdr_desk.editing.tables import KINDS, file_of
from mpdr_desk.editing.toml_file import changed, files_section
from mpdr_desk.remedies import Question, lacks_a_column, questions
from mpdr_ledger.reporting.audit import Rows
from mpdr_report.text_formats import write_csv


def replaced(folder: Path, table: str, name: str, content: bytes) -> Draft:
    """A list by an export of it. The old file is kept with the edit."""
    if (suffix := Path(name).suffix.lower()) not in SUFFIXES:
        raise HTTPException(400, f"That cannot be read. Save it as {', '.join(sorted(SUFFIXES))}.")
    old = file_of(folder, table)
    contents = {old: None} | {Path(old).with_suffix(suffix).name: content}
    draft = Draft(contents, (table,), [f"{KINDS[table].title}: replaced by {name}."], may_ask=True)
    settings = reading_settings(folder)
    layout = settings.for_file(table, old, folder / old)
    if not (answers := layout.without("pattern").given()) or not (folder / old).exists():
        return draft
    with tempfile.TemporaryDirectory() as scratch:
        (new := Path(scratch, table + suffix)).write_bytes(content)
        choices: list[list[str]] = [[], [key for key in answers if key in OF_THE_FORMAT]]
        holding = (x for x in choices if _holds(folder / old, new, table, layout, x))
        if not (lapsed := next(holding, list(answers))):
            return draft
    section = files_section(read_toml(folder), table, settings.layouts(table).index(layout))
    contents |= changed(folder, {(*section, key): None for key in lapsed})
    words = answer_words.in_words({key: answers[key] for key in lapsed})
    remark = f"Its layout is new, so this no longer holds: {words}."
    return draft._replace(contents=contents, remarks=(remark,))


def _holds(old: Path, new: Path, table: str, layout: FileSettings, lapsed: list[str]) -> bool:
    """Whether the other answers do: it has only gained or lost columns, and none that they name."""
    left = layout.without(*lapsed)
    try:
        then = Source(old).sheet(layout, Report(table, old.name))
        now = Source(new).sheet(left, Report(table, new.name))
    except InputRefused:
        return False
    if then.grid.separator != now.grid.separator and left.given().keys() & OF_THE_FORMAT:
        return False
    was, are = set(then.headers), set(now.headers)
    return (was <= are or are <= was) and not lacks_a_column(preview(new, table, left))


def as_read(folder: Path, table: str) -> tuple[list[Question], list[str]]:
    """What the reader asks, and what it passes over."""
    if not (path := folder / file_of(folder, table)).exists():
        return [], []
    seen = preview_in_plant(folder, path, table)
    return questions(seen), [x for x in seen.understood if x.startswith(("Not read", "Left out"))]


def answered(folder: Path, table: str, answer: str) -> Draft:
    """Only an answer that the reader offers for the list as it is can become a setting."""
    for question in as_read(folder, table)[0]:
        if advice := question.answers.get(answer):
            given = tomllib.loads("\n".join(as_toml(advice.settings)))
            section = files_section(read_toml(folder), table)
            contents = changed(folder, {(*section, key): given[key] for key in given})
            said = f"{KINDS[table].title}: {answer_words.in_words(advice.settings)}."
            return Draft(contents, ("settings",), [said])
    raise HTTPException(409, "That question is no longer open. Load the page again.")


def made_plain(folder: Path, table: str) -> Draft:
    """A list as it is understood, in a file that can be edited."""
    seen = preview_in_plant(folder, folder / file_of(folder, table), table)
    if faults := [each for each in seen.findings if each.refuses]:
        raise InputRefused(faults)
    if any(each.given().keys() - {"pattern"} for each in reading_settings(folder).layouts(table)):
        raise HTTPException(409, "It is read by settings of its own, so edit it where it is made.")
    rows = Rows(tuple(seen.frame), list(seen.frame.itertuples(index=False, name=None)))
    write_csv(rows, text := io.StringIO())
    draft = replaced(folder, table, "plain.csv", text.getvalue().encode("utf-8-sig"))
    return draft._replace(said=[f"{KINDS[table].title}: kept at the desk from now on."])
