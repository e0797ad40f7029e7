"""Each figure is stored once, and the views give back what the steps computed."""

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.life_tables import add_life_tables
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.life_tables.identities import COLUMNS, tables_from_rates
from lifetab.transforms.life_tables.old_age import ClosedTables
from lifetab.warehouse.cloning import clone
from lifetab.warehouse.loading import append_files
from lifetab.warehouse.schema import create_schema
from lifetab.warehouse.sharing import SHARED
from workspaces import Project, made_up_rows

HELD = " UNION ALL ".join(f"SELECT count(DISTINCT id) FROM {table}" for table in SHARED)


def keys_of(size):
    labels = {"dataset": "main", "stratum": "total", "sex": "male", "year": 2000}
    return pa.Table.from_pylist([labels | {"area": f"{number:03}"} for number in range(size)])


def published(results, folder):
    results.stage(folder, "batch")
    connection = duckdb.connect()
    create_schema(connection, is_kept=False)
    for table in folder.iterdir():
        append_files(connection, table.name, [table / "batch"])
    return connection


def test_series_come_back_bit_for_bit_and_repeats_are_held_once(tmp_path):
    rng, results, expected, distinct = np.random.default_rng(0), Results(("a",), "a"), [], set()
    for recipe, size in enumerate((5, 9, 5, 5)):
        choices = np.random.default_rng(size).choice([np.nan, 0, 1, np.nextafter(1, 2)], (6, size))
        lives, forces = choices[rng.integers(6, size=(2, 20))]
        ages = np.where(rng.random(lives.shape) < 0.8, np.arange(size), np.nan)
        columns = {"age": ages, "probable_life": lives, "force_of_mortality": forces}
        results.add_series("stored_vitality", keys_of(20), recipe=str(recipe), **columns)
        expected.append(np.column_stack([values[~np.isnan(ages)] for values in columns.values()]))
        distinct |= {str(row) for row in (*lives.tolist(), *forces.tolist())}
    with published(results, tmp_path) as connection:
        found = connection.sql(f"SELECT {', '.join(columns)} FROM vitality ORDER BY recipe, area, age").df()
        assert len(connection.table("stored_figures")) == len(distinct)
    np.testing.assert_array_equal(found.to_numpy(dtype=float), np.vstack(expected))


@pytest.mark.parametrize("grid", [AgeGrid((0, 1, 5, 10, 20), True), AgeGrid((30, 31, 32, 40), False)])
def test_a_life_table_s_columns_come_back_whether_or_not_they_follow_from_others(tmp_path, grid):
    rates = np.random.default_rng(1).lognormal(-3, 2, (12, len(grid)))
    rates[5] = rates[2]
    tables, results = tables_from_rates(rates, grid, np.ones(12)), Results(("a",), "a")
    for column in ("dx", "person_years", "person_years_above"):
        getattr(tables, column)[0, 0] *= 1 + 1e-9
    for recipe, rows in (("a", np.arange(8)), ("b", np.arange(12))):
        add_life_tables(results, keys_of(12), recipe, ClosedTables.without_counts(rows, tables.take(rows)))
    with published(results, tmp_path) as connection:
        found = connection.sql("FROM life_tables WHERE recipe = 'b' ORDER BY area, age").df()
        held = connection.sql("SELECT count(DISTINCT id), count(dx) FROM stored_life_table_ages").fetchall()
    assert held == [(11, 1)]
    for column in COLUMNS:
        np.testing.assert_allclose(found[column], getattr(tables, column)[tables.lx > 0], rtol=2e-12)


def test_a_recipe_that_parts_from_its_twin_leaves_it_whole_and_nothing_behind(project):
    project.settings("[recipes.twin]")
    project.load(made_up_rows(), recipes=("standard", "twin"))
    standard = "FROM life_tables WHERE recipe = 'standard' ORDER BY age"
    before = project.rows(standard)
    assert project.value("SELECT count(*) FROM stored_life_table_ages") == len(before)
    project.settings("[recipes.twin]\ngraduation = 'karup'")
    project.run(recipes=["twin"])
    assert project.rows(standard) == before
    assert project.value("SELECT count(DISTINCT e0) FROM life_expectancy") == 2

    revised, clean = made_up_rows(range(96), level=2), Project(project.folder / "clean")
    clean.settings((project.root / "lifetab.toml").read_text())
    for each in (project, clean):
        each.load(revised, "revised.csv", ("standard", "twin"))
        assert each.value("SELECT count(*) FROM stored_layouts") == 1
    assert project.rows(HELD) == clean.rows(HELD)


def test_a_clone_is_a_file_of_its_own(tmp_path):
    original, copy = tmp_path / "original", tmp_path / "copy"
    original.write_bytes(b"counts")
    clone(original, copy)
    with copy.open("r+b") as file:
        file.write(b"m")
    assert (original.read_bytes(), copy.read_bytes()) == (b"counts", b"mounts")
