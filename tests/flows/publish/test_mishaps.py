"""Kills, full disks and passing failures, while an analyst reads."""

import multiprocessing
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import lifetab
import mishaps
from workspaces import ABRIDGED, made_up_rows

# Forked from a process that has done the imports, a run is all work from its first moment.
CHILDREN = multiprocessing.get_context("forkserver")
CHILDREN.set_forkserver_preload(["lifetab.cli", "lifetab.flows.pipeline"])
SIZES = (
    "SELECT count(*), (SELECT count(*) / 2 FROM counts), (SELECT count(*) FROM exposures) FROM life_tables"
)


def started(target, *arguments):
    child = CHILDREN.Process(target=target, args=arguments)
    child.start()
    return child


def drop(project, number):
    project.write(f"workspace/inbox/{number}.csv", made_up_rows(ABRIDGED, area=f"Area {number}"))


@contextmanager
def analysts(project):
    """One holds the warehouse open; another connects again and again, and must never see half a run."""
    done = threading.Event()

    def keep_reading():
        reads = 0
        while not done.wait(0.1):
            assert len(set(project.rows(SIZES)[0])) == 1
            reads += 1
        return reads

    with lifetab.connect(project.root) as holder, ThreadPoolExecutor(1) as pool:
        reader = pool.submit(keep_reading)
        try:
            yield
        finally:
            done.set()
        assert reader.result() > 0
        assert holder.execute("SELECT count(*) FROM life_expectancy").fetchall() == [(1,)]


def test_thirty_kills_show_no_half_run_and_lose_nothing(project):
    project.load(made_up_rows(ABRIDGED))
    rng, kills, files, longest = random.Random(1), 0, 0, 1.0
    with analysts(project):
        while kills < 30:
            files += 1
            drop(project, files)
            # Most die at a random time; the rest at a random line, to find the gaps between writes.
            lines = rng.randrange(1, 600 + 80 * files) if files % 3 == 0 else None
            began, child = time.monotonic(), started(mishaps.run_inbox, project.root, lines)
            child.join(None if lines or files == 1 else rng.uniform(0, longest))
            child.kill()
            child.join()
            assert child.exitcode in (0, -signal.SIGKILL)
            kills += bool(child.exitcode)
            longest = longest if child.exitcode else 1.3 * (time.monotonic() - began)
        project.run(recipes=["standard"])
    assert (
        project.value("SELECT count(DISTINCT e0) || ' ' || count(*) FROM life_expectancy") == f"1 {files + 1}"
    )


@pytest.mark.parametrize("room", [1000, 20_000, 1_000_000])
def test_a_full_disk_fails_the_run_cleanly_and_the_next_completes(project, room):
    project.load(made_up_rows(ABRIDGED))
    drop(project, 1)
    with analysts(project):
        child = started(mishaps.run_with_room_for, room, project.root, project.folder / "errors")
        child.join()
        errors = (project.folder / "errors").read_text()
        assert (child.exitcode, errors[:6], "Traceback" in errors) == (1, "Error:", False), errors
        assert project.value("SELECT count(*) FROM life_expectancy") == 1
        project.run(recipes=["standard"])
    assert project.value("SELECT count(*) FROM life_expectancy") == 2
