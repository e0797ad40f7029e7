"""Backfills, withdrawals and rollbacks."""

from lifetab.flows.job import Request
from lifetab.flows.pipeline import DirectEngine, run_pipeline
from workspaces import ABRIDGED, command, made_up_rows


def cli(project, *arguments):
    return command(*arguments, cwd=project.folder)


def test_backfill_recomputes_only_its_selection(project):
    project.load([row for year in (1990, 1991, 1992) for row in made_up_rows(ABRIDGED, year=year)])
    before, selection = project.results(), ("--years", "1991:1992", "--recipe", "standard", "--direct")
    assert "recipe:standard for 2 area-years" in cli(project, "backfill", *selection, "--dry-run").stdout
    assert project.value("SELECT count(*) FROM runs") == 1
    assert cli(project, "backfill", *selection).returncode == 0
    latest = "SELECT DISTINCT year FROM builds WHERE run_id = (SELECT max(run_id) FROM runs) ORDER BY 1"
    assert project.column(latest) == [1991, 1992]
    assert cli(project, "backfill", "--full", "--recipe", "standard", "--direct").returncode == 0
    assert project.results() == before
    assert project.rows("SELECT count(*), (SELECT count(*) FROM revisions) FROM runs") == [(3, 0)]
    assert cli(project, "backfill", "--area", "Nowhere", "--direct").returncode == 1


def test_a_revision_is_recorded_and_can_be_rolled_back_or_withdrawn(project):
    project.load(made_up_rows(), "right.csv")
    right, e0 = project.results(), project.value("SELECT e0 FROM life_expectancy")
    project.load(made_up_rows(level=2), "wrong.csv")
    wrong_e0 = project.value("SELECT e0 FROM life_expectancy")
    assert project.rows("SELECT ex_before, ex_after FROM revisions") == [(e0, wrong_e0)]
    assert "wrong.csv" in cli(project, "status").stdout
    assert cli(project, "rollback").returncode == 0
    assert project.results() == right
    assert cli(project, "rollback").returncode == 1
    assert cli(project, "withdraw", "wrong.csv", "--direct").returncode == 0
    (project.folder / "wrong.csv").rename(project.root / "inbox" / "wrong.csv")
    project.run(recipes=["standard"])
    assert project.results() == right


def test_a_file_still_arriving_is_left_for_the_next_run(project):
    (project.root / "inbox").mkdir()
    project.write("workspace/inbox/new.csv", made_up_rows())
    assert not run_pipeline(Request(project.root, settle_seconds=600), DirectEngine()).sources


def test_withdrawing_a_refused_file_closes_its_refusal(project):
    project.load(made_up_rows(ABRIDGED))
    project.run(project.write("bad.csv", [{"age": 0, "deaths": -1}]))
    assert project.messages("refused")
    run_pipeline(Request(project.root, withdraw=("bad.csv",)), DirectEngine())
    assert not project.messages("refused")
