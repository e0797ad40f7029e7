"""A real Prefect server and a real Dask cluster, both on loopback."""

import os
import re
import socket
import subprocess
import sys
import time

import pytest

from workspaces import Project, command, made_up_rows


def own_prefect(project):
    return {"PREFECT_HOME": str(project.folder / "prefect"), "PREFECT_API_URL": ""}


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
        project.write("workspace/inbox/counts.csv", made_up_rows())
        deadline = time.monotonic() + 240
        while not (project.root / "warehouse.duckdb").exists() and time.monotonic() < deadline:
            time.sleep(1)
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
