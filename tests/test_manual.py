"""The manual's examples run."""

import re
from pathlib import Path

import pytest

from lifetab.flows.settings import load_settings
from workspaces import Project, command

DOCS = Path(__file__).parents[1] / "docs"


def examples(language, *pages):
    texts = [(DOCS / f"{page}.md").read_text("utf-8") for page in pages]
    return [code for text in texts for code in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("manual"))
    assert command("demo", "--direct", cwd=project.folder).returncode == 0
    return project


@pytest.mark.parametrize("query", examples("sql", *sorted(page.stem for page in DOCS.glob("*.md"))))
def test_queries_give_rows(demo, query):
    assert demo.rows(query)[0][0] is not None


@pytest.mark.parametrize("code", examples("python", "python"))
def test_python_examples_run(demo, code, monkeypatch, capsys):
    monkeypatch.chdir(demo.folder)
    exec(code, {})
    assert capsys.readouterr().out


def test_the_example_settings_are_valid(tmp_path):
    (tmp_path / "lifetab.toml").write_text(examples("toml", "running")[0])
    assert load_settings(tmp_path / "lifetab.toml").recipes["smooth"].graduation == "karup"
