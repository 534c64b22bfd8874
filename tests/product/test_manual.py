"""The manual's commands, queries, settings and programs, run on the demo."""

import re
import shlex
import shutil
import tomllib

import pytest

from data_contracts.settings.plant_toml import Settings, _keys, read_toml, settings_from
from mpdr_cli.demo import make_demo
from mpdr_core.months import label
from tests.support.plants import ROOT, accept, replan, rows, small_plant

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page].read_text("utf-8"), re.DOTALL)


def pages_with(language):
    return [page for page in PAGES if blocks(page, language)]


@pytest.fixture(scope="module")
def _demo(tmp_path_factory):
    make_demo(folder := tmp_path_factory.mktemp("demo"))
    replan(folder, label(accept(folder).actuals.as_of - 1))
    replan(folder)
    return folder


@pytest.fixture
def demo(_demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(_demo, tmp_path / "demo"))
    return tmp_path / "demo"


@pytest.mark.parametrize("page", pages_with("sh"))
def test_commands(mpdr, demo, page):
    shutil.copy(small_plant(demo / "filled") / "inbox/sales.csv", "export.csv")
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line)
        assert program == "mpdr"
        if {"serve", "desk", "north", "notify"} & set(
            arguments
        ):  # tests of their own run these for real
            mpdr(*arguments, "--help")
            continue
        assert mpdr(*arguments).out
        if arguments[0] == "init":  # the planner's part
            (demo / "my-plant/inbox/sales_export.csv").unlink()
            small_plant(demo / "my-plant")


@pytest.mark.parametrize("page", pages_with("sql"))
def test_queries(demo, page):
    for query in blocks(page, "sql"):
        assert rows(demo, query), query


@pytest.mark.parametrize("page", pages_with("toml"))
def test_settings(demo, page):
    crews = {}  # a later example may name those of an earlier one
    for block in map(tomllib.loads, blocks(page, "toml")):
        crews |= block.get("crews", {})
        assert settings_from(read_toml(demo) | {"crews": crews} | block)


def test_the_program(server, demo, capsys):
    shutil.copytree(demo, demo / "mpdr-demo")
    (program,) = blocks("python-api.md", "python")
    exec(program, {})
    headcount, cost = map(float, capsys.readouterr().out.split())
    assert 100 <= headcount <= 200 < cost


def test_every_setting_and_view_is_documented(demo):
    settings, audit = (PAGES[page].read_text("utf-8") for page in ("settings.md", "audit.md"))
    written = {"first": "from", "last": "to", "source": "from", "target": "to"}
    keys = [written.get(key, key) for *_, key in _keys(Settings)]
    assert [key for key in keys if not re.search(rf"[`\[.]{key}\b", settings)] == []
    views = rows(demo, "SELECT view_name FROM duckdb_views() WHERE NOT internal")
    assert [view for (view,) in views if f"`{view}`" not in audit] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(
        r"\]\((?!https:)([^)#]*)#?(.*?)\)", PAGES[page].read_text("utf-8")
    ):
        target = PAGES[page].parent / (file or page)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_troubleshooting_quotes_messages_that_are_given():
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["mypy"]["packages"]
    files = (path for name in packages for path in (ROOT / name).rglob("*"))
    source = "".join(path.read_text("utf-8") for path in files if path.suffix in (".py", ".html"))
    source = re.sub(r'["\']\n\s+f?["\']', "", source)  # a message may be written over several lines
    cells = re.findall(
        r"^\| (`.*?) \|", PAGES["troubleshooting.md"].read_text("utf-8"), re.MULTILINE
    )
    quotes = re.findall("`(.*?)`", " ".join(cells))
    assert quotes
    assert [quote for quote in quotes if quote not in source] == []
