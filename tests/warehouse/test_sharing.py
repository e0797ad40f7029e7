"""Each figure is stored once, and the views give back what the steps computed."""

from itertools import count

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.shared_arrays import SharedTables
from lifetab.flows.steps.life_tables import add_life_tables
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.life_tables.identities import COLUMNS, tables_from_rates
from lifetab.transforms.life_tables.old_age import ClosedTables
from lifetab.warehouse.cloning import clone
from lifetab.warehouse.loading import append_files, write_staged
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


def test_tables_with_the_same_figures_in_another_order_are_not_taken_for_twins():
    rng, shared, seen, stored = np.random.default_rng(2), SharedTables(count(1)), {}, set()
    for _ in range(4):
        rates, fitted = rng.permuted(np.tile([0.1, 0.2, np.nan], (30, 1)), axis=1), rng.random((30, 3)) < 0.1
        ids, is_new = shared.of_rows([np.arange(3), rates, fitted])
        for number, new, *table in zip(ids, is_new, rates, fitted, strict=True):
            assert seen.setdefault(number, str(table)) == str(table)
            assert new == (number not in stored)
            stored.add(number)
    assert len(stored) < 120


@pytest.mark.parametrize("sizes", [(0, 3, 4, 0, 9, 1), (4, 4), (2,)])
def test_staged_rows_keep_their_order_and_labels_across_row_groups(tmp_path, monkeypatch, sizes):
    monkeypatch.setattr("lifetab.warehouse.loading._ROW_GROUP", 4)
    expected = [(f"file {file}", row) for file, size in enumerate(sizes) for row in range(size)]
    for file, size in enumerate(sizes):
        labels = pa.array([f"file {file}"] * size, pa.string()).dictionary_encode()
        write_staged(tmp_path / str(file), pa.table({"label": labels, "number": np.arange(size)}))
    with duckdb.connect() as connection:
        connection.execute("CREATE TABLE t (label TEXT, number INT)")
        append_files(connection, "t", sorted(tmp_path.iterdir()))
        assert connection.table("t").fetchall() == expected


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
