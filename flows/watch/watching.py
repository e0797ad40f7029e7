"""Keeps the record of a run, and tells of what it newly finds wrong."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import duckdb

from lifetab.flows.ingest.gathering import is_unreachable
from lifetab.flows.plan.source_findings import file_findings
from lifetab.flows.watch.last_run import KILLED, LastRun, record_run, recorded_run
from lifetab.flows.watch.notifying import recipients_of, send
from lifetab.sql import scripts
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.sources import Source, all_sources, fingerprint
from lifetab.warehouse.workspace import Workspace

_MOST_LINES = 10
_RUN_ID = re.compile(r"\d{8}T\d{6}_\d{6}")


@dataclass
class Watch:
    """A problem is told once while it stands, and again only if it went away in between."""

    workspace: Workspace
    told: set[str]
    failures: list[str] = field(default_factory=list)
    revisions: list[str] = field(default_factory=list)

    def note_unreachable(self, sources: list[Source]) -> None:
        self.failures += [source.notes[0][2] for source in sources if is_unreachable(source)]

    def note_revisions(self, run_id: str, years: float) -> None:
        if not recipients_of(self.workspace):
            return
        with self.workspace.connect() as connection:
            query = scripts("summaries")["large_revisions"]
            moved = connection.execute(query, {"run": run_id, "years": years}).fetchall()
        self.revisions = [
            f"Revised: {who}. Life expectancy at age {age} ({recipe}) was {before:.2f}, and "
            + ("its table is gone." if after is None else f"is now {after:.2f}.")
            for who, recipe, age, before, after in moved
        ]

    def tell(self, problems: dict[str, list[str]]) -> None:
        """One message, with the problems under each heading that have not been told yet."""
        news = {
            heading: new
            for heading, lines in problems.items()
            if (new := [line for line in lines if _mark(line) not in self.told])
        }
        if not news or not (recipients := recipients_of(self.workspace)):
            return
        title = f"lifetab, {self.workspace.root.name}: {', '.join(news)}"
        body = [line for lines in news.values() for line in _shortened(lines)]
        unreached = send(recipients, title, "\n".join([*body, f"Workspace: {self.workspace.root}"]))
        for sentence in unreached:
            logging.getLogger("lifetab").warning(sentence)
        if len(unreached) < len(recipients):
            self.told |= {_mark(line) for lines in news.values() for line in lines}

    def end(self, is_interrupted: bool) -> None:
        failed = [f"Failed: {reason}" for reason in self.failures]
        refused = _open_refusals(self.workspace) if recipients_of(self.workspace) else []
        if not is_interrupted:
            self.tell({"a run failed": failed, "input refused": refused, "large revisions": self.revisions})
        standing = sorted(self.told & {_mark(line) for line in (*failed, *refused)})
        run = LastRun("failed" if failed else "completed", " ".join(self.failures), standing)
        # On a full disk the record stays at "running", which is read as a failure too.
        with suppress(OSError):
            record_run(self.workspace, run)


def _mark(line: str) -> str:
    return fingerprint(_RUN_ID.sub("", line))


def _shortened(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], f"… and {more:,} more."] if more > 0 else lines


def _open_refusals(workspace: Workspace) -> list[str]:
    findings = file_findings(all_sources(workspace))
    return [f"Refused: {finding['message']}" for finding in findings if finding["severity"] == "error"]


@contextmanager
def watched(workspace: Workspace) -> Iterator[Watch]:
    """The caller holds the workspace's lock."""
    previous = recorded_run(workspace)
    watch, is_interrupted = Watch(workspace, set(previous.told if previous else ())), False
    if previous and previous.state == "running":
        # Told at once, since what killed that run may kill this one.
        watch.tell({"a run failed": [f"Failed: the run before this one did not end. {KILLED}"]})
    try:
        record_run(workspace, LastRun("running", told=sorted(watch.told)))
        yield watch
    except BaseException as error:
        is_interrupted = not isinstance(error, Exception)
        is_foreseen = isinstance(error, LifetabError | OSError | duckdb.Error)
        reason = str(error) if is_foreseen else f"{type(error).__name__}: {error}"
        watch.failures.append("It was interrupted." if is_interrupted else reason)
        raise
    finally:
        watch.end(is_interrupted)
