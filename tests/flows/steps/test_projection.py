import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import lifetab
from lifetab import plots
from lifetab.cli import app
from workspaces import ABRIDGED, Project, made_up_rows

YEARS = range(1996, 2020)
LEVELS = np.exp(np.cumsum(np.random.default_rng(3).normal(-0.02, 0.01, len(YEARS))))
ROWS = [
    row
    for year, level in zip(YEARS, LEVELS, strict=True)
    for row in made_up_rows(ABRIDGED, 2 * level, year=year)
]


def run(project, *arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "-w", str(project.root)], catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.fixture(scope="module")
def projected(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("projected"))
    path = project.write("counts.csv", ROWS + made_up_rows(ABRIDGED, area="B"))
    run(project, "run", path, "--recipe", "standard", "--project", "--direct")
    return project


def test_the_tables_hold_what_the_function_gives(projected):
    counts = pd.DataFrame(ROWS).set_index(["year", "age"])
    fit = lifetab.lee_carter(counts["deaths"], counts["population"], sex="male")
    assert projected.value("SELECT drift FROM projections") == pytest.approx(fit.drift)
    stored = projected.column("SELECT ex FROM projected_life_tables WHERE projected_year = 2069 ORDER BY age")
    assert_allclose(stored, fit.period_table(2069).ex)
    tests = projected.rows(
        "SELECT observed_ex, ex, ex_lower, ex_upper FROM projection_back_tests ORDER BY tested_year, age"
    )
    assert_allclose(tests, fit.back_test().iloc[:, :4])
    query = "SELECT annuity_due FROM cohort_annuities(0.03, frequency := 12) WHERE cohort = 1954 ORDER BY age"
    assert_allclose(projected.column(query), fit.cohort_table(1954).annuity(0.03, frequency=12))


def test_projected_rows_stand_apart_from_observed_ones(projected):
    assert projected.value("SELECT max(year) FROM life_tables") == 2019
    assert projected.value("SELECT min(projected_year) FROM projected_life_tables") == 2020
    assert (
        projected.value("SELECT min(age) FROM projected_cohort_tables WHERE cohort = 1954 AND is_projected")
        == 65
    )
    assert not projected.rows(
        "FROM duckdb_columns() WHERE table_name LIKE 'project%' AND column_name = 'year'"
    )


def test_an_area_with_too_few_years_is_told_why(projected):
    ((area, message),) = projected.rows("SELECT area, message FROM findings WHERE step = 'projection'")
    assert (area, message) == (
        "B",
        "No projection. It needs 20 consecutive years up to the last, and there are 1.",
    )
    with pytest.raises(plots.NothingToPlot, match="--project"):
        plots.projection(plots.select(projected.root, area="B"))


def test_the_report_draws_it(projected):
    run(projected, "report", "--area", "A", "--years", "2019")
    (page,) = projected.root.glob("report/areas/*/index.html")
    assert "1996–2019 by Lee-Carter" in page.read_text("utf-8")
    assert (page.parent / "projection.svg").exists()


def test_it_is_built_on_request_and_then_follows_the_counts(project):
    early = project.write("early.csv", [row for row in ROWS if row["year"] < 2019])
    project.run(early, recipes=["standard"])
    assert not project.rows("FROM projections")
    run(project, "run", early, "--recipe", "standard", "--project", "--direct")
    project.load([row for row in ROWS if row["year"] == 2019], "late.csv")
    assert project.column("SELECT last_year FROM projections") == [2019]
    assert project.value("SELECT count(*) FROM projected_life_tables") == 50 * 111
    run(project, "withdraw", "early.csv", "--direct")
    assert not project.rows("FROM projected_cohort_tables")


def test_the_settings_choose_the_years_and_the_level(project):
    project.settings(
        "[projection]\nby_default = true\nlast_year = 2017\nyears_fitted = 15\nhorizon = 5\nlevel = 0.8"
    )
    project.load(ROWS, recipes=())
    assert project.rows("SELECT first_year, last_year, level FROM projections") == [(2003, 2017, 0.8)]
    assert project.value("SELECT max(projected_year) FROM projected_life_tables") == 2022
