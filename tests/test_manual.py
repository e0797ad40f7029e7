"""Every example of the manual runs, in the order of its page, and what the manual names exists.

A block with a title is a file. A `text` block is what the command before it prints, with … for anything.
A page starts in an empty folder; or in a copy of the demo's workspace, if it speaks of `lifetab demo` or has
queries and no command.
"""

import ast
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import lifetab
import lifetab.flows.steps
import lifetab.sql
from lifetab.cli import app
from lifetab.flows.settings import Settings
from workspaces import ABRIDGED, made_up_rows

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)
# A line of shell, which may run on within quotes, and its comment.
LINE = re.compile(r'^((?:"[^"]*"|[^"#\n])+)(#.*)?$', re.MULTILINE)
COMMANDS = typer.main.get_command(app).commands
# Commands that need a server, a recipient or a new environment, or are slow: the code that runs each.
RUN_ELSEWHERE = {
    "lifetab serve": "tests/flows/engines/test_server.py::test_serve_starts_again_after_kill_9",
    "prefect deploy": "tests/flows/engines/test_server.py::test_prefect_yaml_deploys",
    "lifetab notify": "tests/flows/watch/test_watching.py::test_a_receiver_that_is_away",
    "lifetab demo": "tests/lifetab/cli/test_commands.py::demo",
    "python -m": "Makefile",
    "pip install": "Makefile",
}


def blocks(page):
    return BLOCK.findall(page.read_text("utf-8"))


def spans(page):
    """The code within sentences and tables."""
    return re.findall(r"`([^`]+)`", BLOCK.sub("", page.read_text("utf-8")))


def flags(words):
    return {word for word in words if re.fullmatch(r"--[a-z-]+", word)}


def check_run_elsewhere(words):
    """The code named has the command's own words, its flags and its variables."""
    variables = [word.partition("=")[0] for word in words if re.match(r"[A-Z_]+=", word)]
    program, command, *arguments = words[len(variables) :]
    if program == "lifetab":
        COMMANDS[command].make_context(command, list(arguments))
    file, _, function = RUN_ELSEWHERE[f"{program} {command}"].partition("::")
    code = (ROOT / file).read_text("utf-8")
    if function:
        defined = (node for node in ast.parse(code).body if isinstance(node, ast.FunctionDef))
        (code,) = (ast.unparse(node) for node in defined if node.name.startswith(function))
    assert all(word in code for word in (command, *flags(arguments), *variables)), words


def run_line(line, comment):
    words = shlex.split(line)
    if words[0] != "lifetab" or f"lifetab {words[1]}" in RUN_ELSEWHERE:
        return check_run_elsewhere(words)
    command = COMMANDS.get(words[1])
    is_flow = command and any(parameter.name == "direct" for parameter in command.params)
    result = CliRunner().invoke(app, [*words[1:], *["--direct"] * bool(is_flow)], catch_exceptions=False)
    assert result.exit_code == ("exits with 1" in comment), f"{line}\n{result.output}"
    return result.stdout


def save(title, text):
    Path(title).parent.mkdir(parents=True, exist_ok=True)
    Path(title).write_text(text, "utf-8")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    workspace = tmp_path_factory.mktemp("manual") / "workspace"
    assert CliRunner().invoke(app, ["demo", "--direct", "--no-report", "-w", workspace]).exit_code == 0
    return workspace


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.stem)
def test_the_examples_of_a_page_run(page, request, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    languages = {language for language, title, _ in blocks(page) if not title}
    if "lifetab demo" in spans(page) or languages & {"sh", "sql"} == {"sql"}:
        shutil.copytree(request.getfixturevalue("demo"), "workspace", symlinks=True)
    for language, title, text in blocks(page):
        # A page may show a file of data below the command that reads it.
        if title and language != "toml":
            save(title, text)
    printed = None
    for language, title, text in blocks(page):
        if language == "sh":
            for line, comment in LINE.findall(text):
                printed = run_line(line, comment)
        elif language == "text":
            assert re.fullmatch(".*".join(map(re.escape, text.split("…"))), printed, re.DOTALL), printed
        elif language == "toml":
            if not title.endswith(".lifetab.toml"):
                Settings.model_validate(tomllib.loads(text))
            if title:
                save(title, text)
        elif language == "sql" and not title:
            with lifetab.connect() as warehouse:
                assert warehouse.execute(text).fetchall()[0][0] is not None, text
        elif language == "python" and not title:
            exec(text, {})
            assert capsys.readouterr().out, text
        else:
            assert title or language in ("txt", "mermaid"), f"Nothing runs this block:\n{text}"
    if page.stem in ("README", "tutorial"):
        assert Path("tables.xlsx").exists()
        assert Path("workspace/report/index.html").exists()


def test_the_step_that_the_manual_adds_gives_its_rates(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    for _, title, text in blocks(ROOT / "docs/architecture.md"):
        if title:
            save(title, text)
    for package, folder in ((lifetab.sql, "sql"), (lifetab.flows.steps, "flows/steps")):
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(project.folder / folder)])
    project.settings("graduations = []\ndefault_recipes = ['standard']")
    project.load(rows := made_up_rows(ABRIDGED), recipes=())
    crude = sum(row["deaths"] for row in rows) / sum(row["population"] for row in rows)
    assert project.value("SELECT rate FROM crude_rates") == pytest.approx(crude)


def test_every_command_and_every_command_in_a_sentence_is_among_the_examples():
    scripts = [text for page in PAGES for language, _, text in blocks(page) if language == "sh"]
    examples = [shlex.split(line) for text in scripts for line, _ in LINE.findall(text)]
    named = [span.split() for page in PAGES for span in spans(page) if re.match(r"lifetab\s+[a-z]", span)]
    for words in (*named, *(["lifetab", command] for command in COMMANDS)):
        assert any(shown[:2] == words[:2] and flags(words) <= flags(shown) for shown in examples), words


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_flags_and_source_files_named_exist(page):
    known = {flag for command in COMMANDS.values() for option in command.params for flag in option.opts}
    for script in ROOT.glob("benchmarks/*.py"):
        known.update(re.findall(r'"(--[a-z-]+)"', script.read_text("utf-8")))
    for span in spans(page):
        words = span.split()
        if span.startswith(("--", "lifetab ")):
            assert flags(words) <= known | {"--help", "--version"}, span
        if words[0] == "make":
            assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text("utf-8"), span
        for word in words:
            if re.fullmatch(r"(benchmarks|docs|flows|lifetab|raw|sql|tests|transforms)/[a-z_/.]*", word):
                assert (ROOT / word).exists(), word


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


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in PAGES[0].read_text("utf-8") for page in PAGES[1:])
