"""A real Prefect server and a real Dask cluster, both on loopback."""

import json
import os
import re
import socket
import subprocess
import sys
import time
import urllib.request

import pytest

from workspaces import Project, command, made_up_rows


def own_prefect(project):
    return {"PREFECT_HOME": str(project.folder / "prefect"), "PREFECT_API_URL": ""}


def artifacts(port):
    request = urllib.request.Request(f"http://127.0.0.1:{port}/api/artifacts/filter", method="POST")
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
        return "\n".join(artifact["data"] for artifact in json.load(response))


def test_serve_builds_a_dropped_file_on_schedule_and_stops_cleanly(project):
    serve = subprocess.Popen(
        [sys.executable, "-m", "lifetab", "serve", "--cron", "* * * * *", "--port", "0", "--settle", "1"],
        cwd=project.folder,
        env=os.environ | own_prefect(project),
        stdout=subprocess.PIPE,
        text=True,
    )
    try:
        port = int(re.search(r"127\.0\.0\.1:(\d+)", serve.stdout.readline())[1])
        project.write("workspace/inbox/bad.csv", [{"age": 0, "deaths": -1}])
        project.write("workspace/inbox/counts.csv", made_up_rows())
        deadline = time.monotonic() + 240
        while "1 standard" not in (summaries := artifacts(port)) and time.monotonic() < deadline:
            time.sleep(1)
        assert summaries.count("Refused: bad.csv") == 1
        assert project.value("SELECT count(*) FROM life_expectancy WHERE recipe = 'standard'") == 1
    finally:
        serve.terminate()
        serve.communicate(timeout=90)
    assert serve.returncode == 0
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))


def test_dask_gives_the_same_tables(project):
    path = project.write("counts.csv", made_up_rows() + made_up_rows(area="B", level=2))
    done = command("run", path, "--dask", "local", cwd=project.folder, **own_prefect(project))
    assert done.returncode == 0, done.stderr
    direct = Project(project.folder / "direct")
    direct.run(path)
    assert project.results() == direct.results()


FLAKY_RUN = """
from lifetab.cli import main
from lifetab.flows import ingest, publish
from lifetab.warehouse.workspace import WorkspaceError

def fails_once(module, name, error):
    real, calls = getattr(module, name), []
    def flaky(*arguments):
        calls.append(print("called", name))
        if len(calls) == 1:
            raise error
        return real(*arguments)
    setattr(module, name, flaky)

fails_once(ingest, "write_counts", OSError("The share is away."))
fails_once(publish, "run_checks", WorkspaceError("A check failed."))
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
