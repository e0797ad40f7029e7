"""What later runs rebuild, and which file speaks for a series."""

import random
import shutil

import pytest

from lifetab.flows.ingest.simulated_files import write_simulation
from workspaces import ABRIDGED, Project, made_up_rows, without


def rebuilt(project, outcome):
    return project.rows(
        "SELECT DISTINCT area, year FROM builds WHERE run_id = ? ORDER BY ALL", outcome.run_id
    )


def by_triangle(rows):
    halves = [
        row | {"triangle": triangle, "deaths": row["deaths"] * share}
        for row in rows[:-1]
        for triangle, share in (("lower", 0.75), ("upper", 0.25))
    ]
    return [*halves, rows[-1] | {"triangle": ""}]


def test_the_same_bytes_again_publish_nothing(project):
    project.load(made_up_rows())
    assert not project.load(made_up_rows(), "renamed.csv").published
    assert project.value("SELECT count(*) FROM runs") == 1


def test_a_newer_file_wins_only_its_series_and_the_older_stays_on_record(project):
    project.load(made_up_rows() + made_up_rows(area="B"))
    before = dict(project.rows("SELECT area, e0 FROM life_expectancy"))
    outcome = project.load(made_up_rows() + made_up_rows(area="B", level=2))
    after = dict(project.rows("SELECT area, e0 FROM life_expectancy"))
    assert after["A"] == before["A"]
    assert after["B"] < before["B"] - 5
    assert rebuilt(project, outcome) == [("B", 2000)]
    assert project.value("SELECT count(*) FROM counts") == 4 * 101
    assert len(list(project.root.glob("parquet/*/original/counts.csv"))) == 2
    assert project.messages("superseded")


@pytest.mark.parametrize("order", [1, -1])
def test_deaths_by_triangle_and_by_age_count_once_in_either_order(project, order):
    rows = without(made_up_rows(), "population")
    for name, version in [("lexis.csv", by_triangle(rows)), ("ages.csv", rows)][::order]:
        project.load(version, name)
    ((total, triangles),) = project.rows("SELECT sum(value), count(triangle) FROM counts")
    assert (total, triangles) == (pytest.approx(sum(row["deaths"] for row in rows)), 200)


def test_a_coarser_revision_with_other_figures_wins(project):
    project.load(made_up_rows())
    project.load(made_up_rows(ABRIDGED), "revised.csv")
    assert project.value("SELECT count(*) FROM life_tables") == len(ABRIDGED)


def test_a_named_recipe_builds_only_what_it_needs_and_earlier_results_stay_current(project):
    project.load(made_up_rows())
    assert project.column("SELECT step FROM builds ORDER BY step") == ["exposure", "recipe:standard"]
    project.load(made_up_rows(), recipes=["saura"])
    project.load(made_up_rows(level=2))
    e0 = dict(project.rows("SELECT recipe, e0 FROM life_expectancy"))
    assert e0["saura"] == pytest.approx(e0["standard"], abs=0.3)


def test_changed_settings_rebuild_their_recipe_alone(project):
    project.settings("[recipes.mine]\ngraduation = 'karup'")
    project.load(made_up_rows(), recipes=())
    project.settings("[recipes.mine]\ngraduation = 'wittstein'\nrate_type = 'III'")
    outcome = project.run()
    steps = project.column("SELECT step FROM builds WHERE run_id = ? ORDER BY step", outcome.run_id)
    assert steps == ["causes:mine", "recipe:mine", "vitality:mine"]
    assert '"III"' in project.value("SELECT DISTINCT settings FROM lineage WHERE step = 'recipe:mine'")
    project.settings("")
    project.run()
    assert project.value("SELECT count(*) FROM life_tables WHERE recipe = 'mine'") == 0


def test_lineage_names_the_files_behind_a_table(project):
    project.load(without(made_up_rows(), "population"), "deaths.csv")
    project.load(without(made_up_rows(), "deaths"), "population.csv")
    project.load(made_up_rows(area="B"), "other.csv")
    names = project.column(
        "SELECT name FROM lineage WHERE area = 'A' AND step = 'recipe:standard' ORDER BY 1"
    )
    assert names == ["deaths.csv", "population.csv"]
    table = [
        {key: row[key] for key in ("area", "sex", "year", "age")} | {"mx": 0.02} for row in made_up_rows()
    ]
    project.run(project.write("table.csv", table))
    steps = project.column("SELECT DISTINCT step FROM lineage WHERE name = 'table.csv'")
    assert "recipe:given" in steps
    assert all(step.endswith(":given") for step in steps)


def test_any_order_of_arrival_and_a_rebuild_from_parquet_give_the_same_tables(tmp_path):
    files = []
    for path in write_simulation(tmp_path, 1, range(2000, 2002), size=3e6, heaping=0.2, seed=1)[:2]:
        header, *lines = path.read_text().splitlines()
        for part in sorted({line.split(",")[3] for line in lines}):
            files.append(tmp_path / f"{path.stem}_{part}.csv")
            files[-1].write_text("\n".join([header, *(line for line in lines if line.split(",")[3] == part)]))
    at_once, piecemeal = Project(tmp_path / "at once"), Project(tmp_path / "piecemeal")
    at_once.run(*files)
    for path in random.Random(0).sample(files, len(files)):
        piecemeal.run(path)
    assert piecemeal.results() == at_once.results()
    (piecemeal.root / "warehouse.duckdb").unlink()
    shutil.rmtree(piecemeal.root / "snapshots")
    piecemeal.run()
    assert piecemeal.results() == at_once.results()


def test_batches_do_not_change_results(tmp_path, monkeypatch):
    paths = write_simulation(tmp_path, 2, range(2000, 2002), size=3e6, heaping=0, seed=2)[:2]
    whole, split = Project(tmp_path / "whole"), Project(tmp_path / "split")
    whole.run(*paths, recipes=["standard", "saura"])
    monkeypatch.setattr("lifetab.flows.plan.batches.UNITS_PER_BATCH", 1)
    split.run(*paths, recipes=["standard", "saura"])
    assert split.results() == whole.results()


def test_a_file_that_is_changed_back_counts_again_but_an_old_copy_does_not(project):
    def e0():
        return project.value("SELECT e0 FROM life_expectancy")

    project.load(made_up_rows())
    first = e0()
    project.load(made_up_rows(level=2))
    assert not project.load(made_up_rows(), "old copy.csv").published
    assert e0() < first - 5
    project.load(made_up_rows())
    assert e0() == first
    assert not project.load(made_up_rows()).published


def test_a_series_that_a_revision_lacks_is_warned_of_unless_it_is_of_another_year(project):
    (earlier,) = project.load(made_up_rows(area="Spian")).sources
    project.load(made_up_rows(area="Spian", year=2001))
    assert not project.messages("series_left_behind")
    project.load(made_up_rows(area="Spain"))
    (message,) = project.messages("series_left_behind")
    assert "Spian, male, 2000" in message
    assert f"withdraw {earlier.source_id}" in message
