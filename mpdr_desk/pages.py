"""Filling in a template, with the report's own parts, and saying what went wrong."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from fastapi import Depends, Form, HTTPException, Request
from fastapi.responses import HTMLResponse, RedirectResponse

from data_contracts.findings import InputRefused
from data_contracts.settings.folder import FILE
from data_contracts.settings.plant_toml import read_toml
from mpdr_core.wording import without_answers
from mpdr_desk.editing.forms import in_plain_words
from mpdr_ledger.errors import LedgerError, NotInLedger
from mpdr_report.charts import Chart
from mpdr_report.page import embedded, environment
from mpdr_report.phrases import printable

HERE = Path(__file__).parent
EXPECTED = (InputRefused, LedgerError, NotInLedger, OSError)
LONGEST_NAME, LONGEST_REASON = 80, 1000
LONGEST_NEWS, ROOM_FOR_NEWS = 250, 1800


def _folder(request: Request) -> Path:
    return Path(request.app.state.folder)


def _name(request: Request, name: Annotated[str, Form()] = "") -> str:
    """The account's. Without one, it goes on the record as typed, and is offered again."""
    if own := request.state.account.name:
        return str(own)
    request.session["name"] = name = filled_in(name, "your name", LONGEST_NAME)
    return name


def _reason(reason: Annotated[str, Form()] = "") -> str:
    return filled_in(reason, "a reason", LONGEST_REASON)


def filled_in(text: str, what: str, longest: int) -> str:
    if not 0 < len(text := " ".join(printable(text).split())) <= longest:
        raise HTTPException(400, f"Give {what}, for the record, in at most {longest:,} letters.")
    return text


Text = Annotated[str, Form()]
Folder = Annotated[Path, Depends(_folder)]
Name = Annotated[str, Depends(_name)]
Reason = Annotated[str, Depends(_reason)]


def page(
    request: Request, template: str, charts: Sequence[Chart] = (), status: int = 200, **shown: Any
) -> HTMLResponse:
    return HTMLResponse(filled(request, template, charts, **shown), status)


def filled(request: Request, template: str, charts: Sequence[Chart] = (), **shown: Any) -> str:
    session, folder = request.session, _folder(request)
    return (
        environment(HERE / "templates")
        .get_template(template)
        .render(
            plant=_plant_name(folder) if "token" in session else "mpdr",
            path=request.url.path,
            token=session.get("token"),
            account=request.state.account,
            name=session.get("name", ""),
            news=session.pop("news", ()) if "token" in session else (),
            charts={chart.key: chart for chart in charts},
            data=embedded({"charts": charts, "items": ()}),
            **shown,
        )
    )


def onward(request: Request, path: str, *news: str) -> RedirectResponse:
    """To a page that opens with the news. A cookie carries them, and has little room."""
    lines = [line[:LONGEST_NEWS] for line in news]
    while len(json.dumps(lines)) > ROOM_FOR_NEWS:
        lines.pop()
    request.session["news"] = lines
    return RedirectResponse(path, 303)


def lines_of(message: str) -> list[str]:
    """With a fault of the settings in the words of their forms."""
    lines = without_answers(message).splitlines()
    return [in_plain_words(line) if line.startswith(f"{FILE}: ") else line for line in lines]


def sentences(fault: BaseException) -> list[str]:
    said = lines_of(str(fault))
    if not isinstance(fault, EXPECTED):
        said = [f"Something went wrong in mpdr itself ({type(fault).__name__}).", *said]
    return [*said, *getattr(fault, "__notes__", ())]


def _plant_name(folder: Path) -> str:
    with suppress(InputRefused):
        return str(read_toml(folder).get("name", folder.name))
    return folder.name
