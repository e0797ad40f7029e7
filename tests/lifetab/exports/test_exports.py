import csv
from pathlib import Path

import openpyxl
import pandas as pd
import pymort
import pytest
from typer.testing import CliRunner

from lifetab.cli import app
from lifetab.flows.ingest.bundled_counts import bundled_offers
from lifetab.flows.job import Request
from lifetab.flows.pipeline import DirectEngine, run_pipeline
from lifetab.sql import scripts
from lifetab.transforms.errors import LifetabError
from workspaces import ABRIDGED, Project, made_up_rows

AWKWARD = [
    "<script>alert(1)</script>",
    "=1+1",
    "{=1+1}",
    "../x",
    "O'Higgins",
    "o'higgins",
    "Isle, Population 東",
]
TABLES = """
SELECT area, stratum, sex, year, age, lx, qx, coalesce(ex, -1) FROM life_tables
WHERE recipe IN ? AND dataset IN ('main', 'historical') ORDER BY area, sex, year, age
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("exports"))
    rows = [row for area in AWKWARD for row in made_up_rows(ABRIDGED, area=area, stratum="rural")]
    rows += [row for year in (2000, 2001) for row in made_up_rows(year=year, sex="female", stratum="total")]
    rows += made_up_rows(ABRIDGED, area="Partial", stratum="total")[:8]
    project.load(rows)
    run_pipeline(Request(project.root, bundled_offers()), DirectEngine())
    return project


def lifetab_command(project, *arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "-w", project.root], catch_exceptions=False)


def export(project, *arguments):
    result = lifetab_command(project, "export", *arguments)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.mark.parametrize("style", ["hmd", "xtbml"])
def test_exported_tables_read_back_the_same(source, project, style):
    out = project.folder / "out"
    export(source, out, "--format", style, "--dataset", "main", "--dataset", "historical")
    assert {path.parent for path in project.folder.rglob("*_*.*")} == {out}
    outcome = project.run(out)
    assert [s.notes for s in outcome.sources if s.status != "loaded"] == []
    ours, back = source.rows(TABLES, ["standard", "historical"]), project.rows(TABLES, ["given"])
    assert [row[:5] for row in back] == [row[:5] for row in ours]
    for read, written in zip(back, ours, strict=True):
        assert read[5:] == pytest.approx(written[5:], rel=1e-6, abs=1e-5)


def test_pymort_reads_the_xtbml(source, tmp_path):
    export(source, tmp_path / "a.xml", "--area", "A", "--years", "2001")
    (table,) = pymort.MortXML((tmp_path / "a.xml").read_text("utf-8")).Tables
    query = "SELECT qx FROM life_tables WHERE (area, year) = ('A', 2001) ORDER BY age"
    assert table.Values["vals"].tolist() == source.column(query)
    assert table.Values.index.tolist() == list(range(101))


def test_the_workbook_holds_formatted_numbers_and_no_formula(source, tmp_path):
    export(source, tmp_path / "t.xlsx", "--dataset", "main")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    listed = list(book["Tables"].values)[1:]
    assert {row[1] for row in listed} == {*AWKWARD, "A", "Partial"}
    sheet = book[next(row[-1] for row in listed if row[1] == "=1+1")]
    e0 = source.value("SELECT e0 FROM life_expectancy WHERE area = '=1+1'")
    assert (sheet["A7"].value, sheet["I6"].value, sheet["I6"].number_format) == (
        "1-4",
        pytest.approx(e0),
        "0.00",
    )
    assert "Sources: counts.csv" in [cell.value for cell in sheet["A"]]


def test_any_table_goes_to_a_sheet_as_text(source, tmp_path):
    export(source, tmp_path / "c.xlsx", "--table", "counts", "--area", "{=1+1}")
    cells = openpyxl.load_workbook(tmp_path / "c.xlsx")["counts"]["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("{=1+1}", "s")] * 2 * len(ABRIDGED)


def test_csv_guards_formulas_and_says_so_while_parquet_is_exact(source, tmp_path):
    assert "apostrophe" in export(
        source, tmp_path / "e.csv", "--table", "life_expectancy", "--stratum", "rural"
    )
    with (tmp_path / "e.csv").open(encoding="utf-8") as file:
        assert {row["area"] for row in csv.DictReader(file)} == {*AWKWARD, "'=1+1"} - {"=1+1"}
    export(source, tmp_path, "--format", "parquet", "--area", "O'Higgins", "--area", "=1+1")
    assert pd.read_parquet(tmp_path / "life_tables.parquet")["area"].unique().tolist() == [
        "=1+1",
        "O'Higgins",
    ]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["t.csv", "--area", "Nowhere"], "No row"),
        (["t.csv", "--table", "counts; DROP TABLE counts"], "Choose from"),
        (["t.csv", "--table", "runs", "--sex", "male"], "Leave that filter out"),
        (["t.xml"], "Name a folder"),
        (["t.txt", "--table", "counts"], "life tables only"),
    ],
)
def test_a_refused_export_writes_nothing(source, tmp_path, arguments, remedy):
    with pytest.raises(LifetabError, match=remedy):
        export(source, tmp_path / arguments[0], *arguments[1:])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", scripts("examples"))
def test_every_example_runs(source, name):
    result = lifetab_command(source, "sql", "--example", name, "--format", "csv")
    assert (result.exit_code, result.output[:1].isalpha()) == (0, True)


def test_examples_give_the_figures_they_promise(source):
    def row(name):
        lines = lifetab_command(source, "sql", "--example", name, "--format", "csv").output.splitlines()
        return next(row for row in csv.DictReader(lines) if row["area"] == "O'Higgins")

    lx = dict(source.rows("SELECT age, lx FROM life_tables WHERE area = ?", "O'Higgins"))
    assert float(row("adult_mortality")["die_before_60"]) == round(1000 * (1 - lx[60] / lx[15]), 1)
    assert float(row("child_mortality")["before_5"]) == round(1000 * (1 - lx[5] / lx[0]), 1)
    assert "sex_gap" in lifetab_command(source, "sql", "--example", "gap").output


def test_the_manuals_dictionary_is_current():
    page = Path(__file__).parents[3] / "docs/dictionary.md"
    assert CliRunner().invoke(app, ["dictionary"]).output == page.read_text("utf-8")
