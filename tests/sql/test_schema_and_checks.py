import shutil

import duckdb
import pytest

from lifetab import LifetabError
from lifetab.sql import scripts
from lifetab.warehouse.checks import run_checks
from workspaces import Project, made_up_rows


def spoiled(arrays, items, reference, view):
    return f"UPDATE stored_{arrays} SET items = {items} WHERE id IN (SELECT {reference} FROM stored_{view})"


DAMAGE = [
    ("life_table_values", "UPDATE stored_life_table_ages SET qx = 1.2 WHERE age = 50"),
    ("life_table_values", "UPDATE stored_life_table_ages SET mx = NULL WHERE age = 50"),
    ("life_table_values", "UPDATE stored_life_table_ages SET ex = 'nan' WHERE age = 50"),
    ("life_table_shape", "DELETE FROM stored_life_table_ages WHERE age = 50"),
    ("life_table_shape", "INSERT INTO stored_life_table_ages FROM stored_life_table_ages WHERE age = 50"),
    ("life_table_shape", "INSERT INTO stored_life_tables FROM stored_life_tables"),
    ("life_table_ages", "DELETE FROM stored_life_table_ages"),
    ("counts_complete", "INSERT INTO stored_counts FROM stored_counts LIMIT 1"),
    ("counts_complete", "UPDATE stored_counts SET figures = figures[:-2] || [1e6]"),
    ("counts_complete", "UPDATE stored_counts SET figures = figures || [0]"),
    ("counts_complete", "DELETE FROM stored_layouts"),
    ("counts_complete", "DELETE FROM stored_counts WHERE measure = 'deaths'"),
    ("death_rates", spoiled("figures", "items[:-2] || ['inf'::DOUBLE]", "deaths_id", "death_rates")),
    ("death_rates", spoiled("figures", "items[:-2] || [1e-320]", "at_risk_id", "death_rates")),
    ("death_rates", spoiled("figures", "items[:-2]", "at_risk_id", "death_rates")),
    ("death_rates", spoiled("integers", "items[:-2] || [50]", "age_id", "death_rates")),
    ("death_rates", "UPDATE stored_death_rates SET deaths_id = 0 WHERE rate_type = 'II'"),
    ("death_rates", "INSERT INTO stored_death_rates FROM stored_death_rates LIMIT 1"),
    (
        "graduated_counts",
        spoiled("figures", "items[:-2] || ['-inf'::DOUBLE]", "graduated_id", "graduated_counts"),
    ),
    ("graduated_counts", "INSERT INTO stored_graduated_counts FROM stored_graduated_counts LIMIT 1"),
    ("reproductions", "INSERT INTO reproductions (source, item, status) VALUES ('a', 'b', 'differs')"),
]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("built"))
    project.load(made_up_rows(), recipes=["saura"])
    return project


def test_every_table_view_and_column_has_a_comment(built):
    for catalogue in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        comments = built.column(f"SELECT comment FROM {catalogue} WHERE NOT internal")
        assert comments
        assert all(comments)


def test_every_check_is_tried():
    assert {name for name, _ in DAMAGE} == set(scripts("checks"))


@pytest.mark.parametrize("within", [None, "builds"])
@pytest.mark.parametrize(("check", "damage"), DAMAGE)
def test_checks_catch_damage(built, tmp_path, check, damage, within):
    with duckdb.connect(
        shutil.copyfile(built.root / "warehouse.duckdb", tmp_path / "copy.duckdb")
    ) as connection:
        connection.execute(damage)
        with pytest.raises(LifetabError, match=check):
            run_checks(connection, within)


def test_stored_coefficients_integrate_to_the_group_total(built):
    integral = built.value(
        "SELECT sum(saura_integral(coefficient, power, age_from, age_below, 23, 43)) "
        "FROM saura_coefficients WHERE function_name = 'population'"
    )
    assert integral == pytest.approx(sum(row["population"] for row in made_up_rows()[23:43]))
