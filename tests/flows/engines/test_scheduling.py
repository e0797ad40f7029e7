"""Schedules, Dask on loopback, and Prefect's retries."""

import os
import subprocess
import sys
from datetime import UTC, datetime

import pytest

from workspaces import Project, command, made_up_rows


def own_prefect(project):
    return {"PREFECT_HOME": str(project.folder / "prefect"), "PREFECT_API_URL": ""}


@pytest.mark.parametrize(
    "wrong",
    [("--cron", "0 6 * *"), ("--cron", "0 6 30 2 *"), ("--cron", "0 6 * * *", "--timezone", "Madrid")],
)
def test_a_schedule_that_would_never_fire_is_wrong_usage(project, wrong):
    done = project.invoke("serve", *wrong)
    assert (done.exit_code, f"Invalid value for {wrong[-2]}" in done.stderr) == (2, True)
    assert not list(project.root.iterdir())


def test_a_schedule_keeps_to_local_time_when_the_clocks_change():
    from lifetab.flows.engines.schedule import next_times

    # Spain's clocks went forward on 31 March 2024.
    times = next_times("0 6 * * *", "Europe/Madrid", 3, datetime(2024, 3, 29, 12, tzinfo=UTC))
    assert [time.astimezone(UTC).hour for time in times] == [5, 4, 4]


def test_prefect_is_imported_only_for_a_flow_and_a_setting_chooses_direct(project):
    project.settings('engine = "direct"')
    program = (
        "import sys, lifetab.flows; from lifetab.cli import app; app(standalone_mode=False); "
        "print('prefect' in sys.modules)"
    )
    arguments = "run", project.write("counts.csv", made_up_rows()), "--recipe", "standard"
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], cwd=project.folder, capture_output=True
    )
    assert (b"Published" in done.stdout, done.stdout.split()[-1]) == (True, b"False")


def test_dask_gives_the_same_tables(project):
    path = project.write("counts.csv", made_up_rows() + made_up_rows(area="B", level=2))
    done = command("run", path, "--dask", "local", cwd=project.folder, **own_prefect(project))
    assert done.returncode == 0, done.stderr
    direct = Project(project.folder / "direct")
    direct.run(path)
    assert project.results() == direct.results()


FLAKY_RUN = """
from lifetab.cli import main
from lifetab.flows.ingest import files
from lifetab.flows.publish import snapshot
from lifetab.warehouse.workspace import WorkspaceError

def fails_once(module, name, error):
    real, calls = getattr(module, name), []
    def flaky(*arguments):
        calls.append(print("called", name))
        if len(calls) == 1:
            raise error
        return real(*arguments)
    setattr(module, name, flaky)

fails_once(files, "write_counts", OSError("The share is away."))
fails_once(snapshot, "run_checks", WorkspaceError("A check failed."))
main()
"""


def test_storage_is_tried_again_and_a_failed_check_is_not(project):
    done = subprocess.run(
        [
            sys.executable,
            "-c",
            FLAKY_RUN,
            "run",
            project.write("counts.csv", made_up_rows()),
            "--recipe",
            "standard",
        ],
        cwd=project.folder,
        env=os.environ | own_prefect(project),
        capture_output=True,
        text=True,
    )
    assert done.stdout.splitlines() == ["called write_counts", "called write_counts", "called run_checks"]
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, "Error: A check failed.")
    assert "Traceback" not in done.stderr
