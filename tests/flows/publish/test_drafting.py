"""The draft that is written while the steps are at work."""

import threading
import time

import pytest

from lifetab.flows.job import Offer, Request
from lifetab.flows.pipeline import DirectEngine, run_pipeline
from lifetab.flows.publish import drafting, snapshot
from workspaces import ABRIDGED, Project, made_up_rows

ROWS = [row for level, area in enumerate("ABC", 1) for row in made_up_rows(ABRIDGED, area=area, level=level)]


def run(project, engine):
    offer = Offer(project.write("counts.csv", ROWS))
    return run_pipeline(Request(project.root, (offer,), recipes=("standard",)), engine)


@pytest.fixture(scope="module")
def plainly(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("plainly"))
    run(project, DirectEngine())
    return project.results()


def test_a_batch_is_loaded_before_the_next_is_built(project, monkeypatch, plainly):
    taken, arrivals = threading.Semaphore(0), drafting.Draft._arrivals

    def watched(draft):
        for path in arrivals(draft):
            taken.release()
            yield path

    class Waiting(DirectEngine):
        def each(self, label, step, job, items, together=False):
            if label != "Building tables":
                return super().each(label, step, job, items)
            assert len(items) == 3
            for item in items:
                step(job, item)
                assert taken.acquire(timeout=60)

    monkeypatch.setattr(drafting.Draft, "_arrivals", watched)
    monkeypatch.setattr("lifetab.flows.plan.batches.UNITS_PER_BATCH", 1)
    run(project, Waiting())
    assert project.results() == plainly


def test_publishing_that_is_tried_again_loads_each_row_once(project, monkeypatch, plainly):
    def fail(*_):
        raise OSError("The share is away.")

    class Retrying(DirectEngine):
        def each(self, label, step, job, items, together=False):
            if label == "Publishing":
                with monkeypatch.context() as patch:
                    patch.setattr(snapshot, "run_checks", fail)
                    with pytest.raises(OSError, match="away"):
                        super().each(label, step, job, items)
            return super().each(label, step, job, items)

    run(project, Retrying())
    assert project.results() == plainly


def test_a_step_that_fails_ends_the_loading_too(project):
    class Failing(DirectEngine):
        def part(self, name, body):
            raise ZeroDivisionError

    before, deadline = threading.active_count(), time.monotonic() + 60
    with pytest.raises(ZeroDivisionError):
        run(project, Failing())
    while threading.active_count() > before:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    assert not (project.root / "warehouse.duckdb").exists()
