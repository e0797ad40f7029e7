"""Steps added in one file are rebuilt exactly when something in their scope changes."""

import os
import random
import sys
from pathlib import Path

import pytest

import lifetab.flows.steps
import lifetab.sql
from lifetab.flows.job import Backfill, Request
from lifetab.flows.pipeline import DirectEngine, run_pipeline, stale_results
from lifetab.flows.settings import Settings
from lifetab.flows.steps.graph import Graph
from workspaces import ABRIDGED, Project, made_up_rows, without

ADDED = ("unit_deaths", "nearby_deaths", "area_deaths", "year_deaths", "passed_on")
TABLE = """-- Deaths within a scope.
CREATE TABLE {name} (
    dataset VARCHAR, area VARCHAR, stratum VARCHAR, sex VARCHAR, year INTEGER,
    deaths DOUBLE -- Their sum.
);
"""
LEAN = "graduations = []\ndefault_recipes = ['standard']"
YEARS = range(2000, 2006)


@pytest.fixture(autouse=True)
def added_steps(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("sql")
    (folder / "tables").mkdir()
    for name in ADDED:
        (folder / "tables" / f"{name}.sql").write_text(TABLE.format(name=name))
    for package, more in ((lifetab.sql, folder), (lifetab.flows.steps, Path(__file__).with_name("added"))):
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(more)])


def rebuilt(project, outcome):
    query = "SELECT area, year FROM builds WHERE run_id = ? AND step = ?"
    return {step: set(project.rows(query, outcome.run_id, step)) for step in ADDED}


@pytest.fixture
def two_areas(project):
    project.settings(LEAN)
    project.load([r for a in "AB" for y in YEARS for r in made_up_rows(ABRIDGED, area=a, year=y)], recipes=())
    return project


def test_a_revision_rebuilds_each_scope_and_no_more(two_areas):
    revised = without(made_up_rows(ABRIDGED, level=2, year=2003), "population")
    # A year's deaths also close the type I rates of the year before, so both units have changed.
    changed = {("A", 2002), ("A", 2003)}
    assert rebuilt(two_areas, two_areas.load(revised, "revised.csv", ())) == {
        "unit_deaths": changed,
        "nearby_deaths": {("A", year) for year in range(2001, 2005)},
        "area_deaths": {("A", year) for year in YEARS},
        "year_deaths": changed | {("B", 2002), ("B", 2003)},
        "passed_on": {("A", year) for year in YEARS},
    }
    one_year = sum(row["deaths"] for row in made_up_rows(ABRIDGED))
    seen = [two_areas.value(f"SELECT deaths FROM {t} WHERE area = 'A' AND year = 2003") for t in ADDED]
    assert seen == pytest.approx([times * one_year for times in (2, 4, 7, 3, 7)], rel=1e-4)


def test_what_needs_a_wide_step_is_rebuilt_only_where_its_rows_changed(two_areas):
    people = [row | {"population": 2 * row["population"]} for row in made_up_rows(ABRIDGED, year=2003)]
    found = rebuilt(two_areas, two_areas.load(without(people, "deaths"), "people.csv", ()))
    assert (len(found["area_deaths"]), found["passed_on"]) == (len(YEARS), {("A", 2003)})


def test_a_new_version_rebuilds_its_step_and_those_that_need_it(two_areas, monkeypatch):
    monkeypatch.setitem(sys.modules["lifetab.flows.steps.scope_steps"].VERSIONS, "area_deaths", 2)
    stale = stale_results(Request(two_areas.root)).to_pandas()
    assert set(stale["reason"]) == {"settings or method changed"}
    outcome = two_areas.run()
    steps = two_areas.column("SELECT DISTINCT step FROM builds WHERE run_id = ?", outcome.run_id)
    assert set(steps) == set(stale["step"]) == {"area_deaths", "passed_on"}


def test_a_backfill_of_one_unit_writes_no_other_though_it_reads_them(two_areas):
    before = [two_areas.rows(f"FROM {table} ORDER BY ALL") for table in ADDED]
    outcome = run_pipeline(Request(two_areas.root, backfill=Backfill(None, "A", 2001, 2001)), DirectEngine())
    assert rebuilt(two_areas, outcome) == {step: {("A", 2001)} for step in ADDED}
    assert [two_areas.rows(f"FROM {table} ORDER BY ALL") for table in ADDED] == before


@pytest.mark.parametrize("seed", range(3))
def test_any_history_ends_in_the_tables_of_a_clean_build(tmp_path, seed):
    rng, standing = random.Random(seed), []
    project, clean = Project(tmp_path / "history"), Project(tmp_path / "clean")
    project.settings(LEAN), clean.settings(LEAN)
    for turn in range(8):
        if len(standing) > 2 and rng.random() < 0.4:
            withdrawn = standing.pop(rng.randrange(len(standing)))
            run_pipeline(Request(project.root, withdraw=(withdrawn.name,)), DirectEngine())
            continue
        key = {"area": "AAB", "sex": ["female", "male"], "year": [2000, 2001, 2005]}
        rows = made_up_rows(level=1 + turn / 10, **{name: rng.choice(among) for name, among in key.items()})
        rows = without(rows, *rng.choice([(), (), ("deaths",), ("population",)]))
        standing.append(project.write(f"{turn}.csv", rows))
        os.utime(standing[-1], (turn, turn))
        project.run(standing[-1])
    clean.run(*standing)
    assert project.results(*ADDED) == clean.results(*ADDED)


def test_the_manual_draws_the_graph_of_the_steps(monkeypatch):
    monkeypatch.undo()
    page = (Path(__file__).parents[3] / "docs/architecture.md").read_text()
    assert Graph.of(Settings()).diagram() in page
