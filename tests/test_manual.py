"""The manual's commands, queries and programs run, page by page, in a folder where the demo has run."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import lifetab
from lifetab.cli import app
from lifetab.flows.settings import load_settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)
COMMANDS = typer.main.get_command(app).commands


def run(*arguments):
    """The schedule and the demo have tests of their own, so here their flags alone are checked."""
    if arguments[0] in ("serve", "demo"):
        COMMANDS[arguments[0]].make_context(arguments[0], list(arguments[1:]))
        return ""
    is_flow = any(parameter.name == "direct" for parameter in COMMANDS[arguments[0]].params)
    result = CliRunner().invoke(app, [*arguments, *["--direct"] * is_flow], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    workspace = tmp_path_factory.mktemp("manual") / "workspace"
    assert CliRunner().invoke(app, ["demo", "--direct", "--no-report", "-w", workspace]).exit_code == 0
    return workspace


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_the_examples_of_a_page_run(page, demo, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if page.stem != "README":
        shutil.copytree(demo, "workspace", symlinks=True)
    blocks, printed = BLOCK.findall(page.read_text("utf-8")), None
    for _, title, text in blocks:
        if title:
            Path(title).write_text(text, "utf-8")
    load_settings(Path("workspace/lifetab.toml"))
    for language, _, text in blocks:
        if language == "text" and printed:
            assert printed == text
        printed = None
        if language == "sh":
            for words in (shlex.split(line, comments=True) for line in text.splitlines()):
                printed = run(*words[1:]) if words[:1] == ["lifetab"] else None
        elif language == "sql":
            with lifetab.connect() as warehouse:
                assert warehouse.execute(text).fetchall()[0][0] is not None, text
        elif language == "python":
            exec(text, {})
            assert capsys.readouterr().out, text
    if page.stem == "README":
        assert Path("tables.xlsx").exists()
        assert list(Path("workspace/report").rglob("*.html"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((.+?)\)", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
