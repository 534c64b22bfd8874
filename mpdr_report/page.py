"""A template as one self-contained HTML file, which may run its own scripts and nothing else."""

import base64
import hashlib
import json
import re
from collections.abc import Sequence
from datetime import date
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from mpdr_core.wording import AT_A_TERMINAL, IN_THE_SETTINGS, figure, money, without_answers
from mpdr_ledger.reporting.audit import Rows
from mpdr_report.charts import Chart
from mpdr_report.phrases import in_whole_amounts, month_name, printable

HERE = Path(__file__).parent
MOST_DECIMALS = 3


class Script(NamedTuple):
    source: Markup
    digest: str


def render(
    template: str, charts: Sequence[Chart], items: Sequence[Any] = (), **shown: Any
) -> bytes:
    """`items` are for the picker, each with the figures that a series' `sources` name."""
    page = environment().get_template(template)
    return page.render(
        charts={chart.key: chart for chart in charts},
        data=embedded({"charts": charts, "items": items}),
        style=Markup(assets()[0].read_text("utf-8")),
        scripts=_scripts() if charts else (),
        **shown,
    ).encode()


@cache
def environment(*more_templates: Path) -> Environment:
    made = Environment(
        loader=FileSystemLoader([HERE / "templates", *more_templates]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_for_a_page,
    )
    made.filters |= {"figure": figure, "month_name": month_name, "table": _table}
    made.filters |= {"money": money, "whole": in_whole_amounts}
    return made


def _for_a_page(value: object) -> object:
    if type(value) is not str:
        return value
    return printable(
        re.sub(f"({AT_A_TERMINAL}mpdr |{IN_THE_SETTINGS}).*", "", without_answers(value))
    )


def assets() -> list[Path]:
    """The style, and then the scripts in the order in which they run."""
    plotly = find_spec("plotly")
    assert plotly is not None
    library = Path(str(plotly.origin)).parent / "package_data" / "plotly.min.js"
    style, *scripts = (HERE / "static" / name for name in ("report.css", "charts.js", "page.js"))
    return [style, library, *scripts]


@cache
def _scripts() -> list[Script]:
    sources = (path.read_text("utf-8") for path in assets()[1:])
    return [
        Script(Markup(source), base64.b64encode(hashlib.sha256(source.encode()).digest()).decode())
        for source in sources
    ]


def embedded(data: object) -> Markup:
    """JSON that a browser accepts, and without a "<" by which a name could close its element."""

    def plain(value: object) -> object:
        return value.isoformat() if isinstance(value, date) else vars(value)

    encode = json.JSONEncoder(default=plain, ensure_ascii=False, separators=(",", ":")).encode
    text = encode(data)
    if "NaN" in text or "Infinity" in text:
        text = encode(json.loads(text, parse_constant=lambda _: None))
    return Markup(text.replace("<", "\\u003c"))


def _table(table: Rows) -> Markup:
    """Built here, since a template's loop takes seconds over a hundred thousand cells."""
    columns = [_column(cells) for cells in zip(table.columns, *table.rows, strict=True)]
    head, *body = (f"<tr>{''.join(row)}</tr>\n" for row in zip(*columns, strict=True))
    return Markup(f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>")


def _column(cells: tuple[Any, ...]) -> list[str]:
    """Text to the left; figures to the right, all with the decimals that the finest needs."""
    heading, *values = cells
    if any(isinstance(value, str) for value in values):
        texts = (f'<td class="text">{escape(printable(value or ""))}</td>' for value in values)
        return [f'<th scope="col" class="text">{escape(heading)}</th>', *texts]
    fractions = [value for value in values if value and abs(value - round(value)) > 1e-6]
    exact = (n for n in range(MOST_DECIMALS + 1) if all(round(f, n) == f for f in fractions))
    decimals = next(exact, 2)
    figures = (
        "<td>&ndash;</td>" if value is None else f"<td>{value:z,.{decimals}f}</td>"
        for value in values
    )
    return [f'<th scope="col">{escape(heading)}</th>', *figures]
