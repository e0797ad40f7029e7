"""Notifications, `status --check`, the pause, and reports and exports that keep up."""

import csv

import pytest

from lifetab.flows.engines.direct import DirectEngine
from lifetab.flows.job import Request
from lifetab.flows.pipeline import run_pipeline
from lifetab.flows.watch.last_run import LastRun, record_run
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.locking import exclusive
from lifetab.warehouse.workspace import Workspace
from workspaces import ABRIDGED, made_up_rows

BAD = [{"age": 0, "deaths": -1}]


def tick(project):
    return run_pipeline(Request(project.root, recipes=("standard",), is_scheduled=True), DirectEngine())


def check(project, *flags):
    done = project.invoke("status", "--check", *flags)
    return done.exit_code, done.stderr.strip()


@pytest.fixture
def watched(project, site):
    """A workspace with one table, whose notifications go to `site`."""
    project.settings(f'notify = "json://{site.host}"')
    project.drop("counts.csv", made_up_rows(ABRIDGED))
    tick(project)
    assert not site.messages
    return project


def test_a_refusal_is_told_once_and_fails_the_check_until_it_is_mended(watched, site):
    watched.drop("bad.csv", BAD)
    tick(watched)
    tick(watched)
    (told,) = site.messages
    assert (told["title"], told["message"][:16]) == ("lifetab, workspace: input refused", "Refused: bad.csv")
    assert check(watched) == (1, "Check failed: 1 refusal is open.")
    assert watched.invoke("status").exit_code == 0
    watched.drop("bad.csv", made_up_rows(ABRIDGED, area="B"))
    tick(watched)
    assert (check(watched), len(site.messages)) == ((0, ""), 1)


def test_only_a_large_revision_is_told(watched, site):
    for level in (1.01, 2):
        watched.drop("counts.csv", made_up_rows(ABRIDGED, level=level))
        before = watched.value("SELECT e0 FROM life_expectancy")
        tick(watched)
    (told,) = site.messages
    after = watched.value("SELECT e0 FROM life_expectancy")
    assert (
        f"A, male, 2000. Life expectancy at age 0 (standard) was {before:.2f}, and is now {after:.2f}"
        in told["message"]
    )


@pytest.mark.parametrize("fault", ["keep_snapshot = 2", "keep_snapshots = = 2"])
def test_broken_settings_fail_the_check_and_are_told_once(watched, site, fault):
    watched.settings(f'notify = [\n  "json://{site.host}",\n]\n{fault}')
    for _ in range(2):
        with pytest.raises(LifetabError):
            watched.invoke("run")
    (told,) = site.messages
    assert "lifetab.toml" in told["message"]
    assert check(watched) == (1, "Check failed: the last run failed.")
    watched.settings("")
    assert not tick(watched).published
    assert check(watched)[0] == 0


def test_a_receiver_that_is_away_stops_no_run_and_is_told_later(watched, site, caplog):
    site.fault = "away"
    watched.drop("bad.csv", BAD)
    assert tick(watched).published
    assert "Recipient 1 of `notify` (json) was not notified" in caplog.text
    with pytest.raises(LifetabError, match="not notified"):
        watched.invoke("notify")
    site.fault = None
    tick(watched)
    assert watched.invoke("notify").exit_code == 0
    assert [told["title"].split(": ")[1] for told in site.messages] == ["input refused", "a test"]


def test_a_killed_run_is_told_from_one_that_is_going(watched, site):
    workspace = Workspace(watched.root)
    with exclusive(workspace):
        record_run(workspace, LastRun("running"))
        assert check(watched)[0] == 0
    assert check(watched) == (1, "Check failed: the last run failed.")
    tick(watched)
    assert ["killed" in told["message"] for told in site.messages] == [True]
    assert check(watched)[0] == 0


def test_a_slip_of_typing_is_no_failed_run(watched, site):
    with pytest.raises(LifetabError, match="No loaded or refused file"):
        watched.invoke("withdraw", "typo.csv")
    assert watched.invoke("run", "--recipe", "typo").exit_code == 2
    assert (check(watched)[0], site.messages) == (0, [])


def test_a_stale_warehouse_and_a_silent_schedule_fail_the_check(watched):
    assert check(watched, "--max-age", "1h", "--max-idle", "2 days")[0] == 0
    assert "nothing was published since" in check(watched, "--max-age", "0.001s")[1]
    record_run(Workspace(watched.root), LastRun("completed", at="2020-01-01T00:00:00+00:00"))
    assert check(watched, "--max-idle", "1w") == (
        1,
        "Check failed: no run was made since 2020-01-01 00:00:00 UTC.",
    )
    assert [check(watched, "--max-age", wrong)[0] for wrong in ("36", "2 months", "-1h")] == [2, 2, 2]


def test_a_rollback_pauses_ticks_but_not_runs_by_hand(watched):
    right = watched.results()
    watched.drop("counts.csv", made_up_rows(ABRIDGED, level=2))
    tick(watched)
    assert "paused until `lifetab resume`" in watched.invoke("rollback").stdout
    assert "by a rollback" in watched.invoke("status").stdout
    assert "paused" in watched.invoke("run", "--scheduled", "--direct").stdout
    assert watched.results() == right
    assert watched.run(recipes=["standard"]).published
    assert tick(watched).paused
    watched.invoke("resume")
    assert not tick(watched).paused
    assert "paused" not in watched.invoke("status").stdout
    watched.invoke("pause")
    assert tick(watched).paused


def test_exports_follow_each_publication_and_a_rollback(project):
    def exported():
        with (project.root / "exports" / "e0.csv").open(encoding="utf-8-sig") as file:
            return {row["area"]: float(row["e0"]) for row in csv.DictReader(file)}

    project.settings('[[exports]]\nfile = "e0.csv"\ntable = "life_expectancy"\narea = "A a"\nyears = 2000')
    project.load(made_up_rows(ABRIDGED, area="A a") + made_up_rows(ABRIDGED, area="B"))
    first = exported()
    assert first == pytest.approx(
        dict(project.rows("SELECT area, e0 FROM life_expectancy WHERE area <> 'B'"))
    )
    project.load(made_up_rows(ABRIDGED, area="A a", level=2))
    assert exported()["A a"] < first["A a"] - 5
    project.invoke("rollback")
    assert exported() == first


def test_a_failed_export_fails_the_run_but_not_the_warehouse_or_the_report(project):
    project.settings(
        'engine = "direct"\nrefresh_report = true\n[[exports]]\nfile = "x.csv"\narea = "Nowhere"'
    )
    done = project.invoke("run", project.drop("counts.csv", made_up_rows(ABRIDGED)), "--recipe", "standard")
    assert (done.exit_code, "The export x.csv was not refreshed" in done.stderr) == (1, True)
    assert check(project)[0] == 1
    written = (project.root / "report" / "index.html").stat().st_mtime_ns
    assert tick(project).unrefreshed
    assert (project.root / "report" / "index.html").stat().st_mtime_ns == written
