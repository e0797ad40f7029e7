"""Turns the paths and URLs of a request into files that are there to be read."""

import errno
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from lifetab.flows.ingest.addresses import Address, is_url
from lifetab.flows.ingest.fetching import fetch, links_of
from lifetab.flows.ingest.listing import is_unfinished, offered_files
from lifetab.flows.job import Engine, Job, Link, Offer, Request
from lifetab.raw.reading import ReadOptions
from lifetab.warehouse.sources import Source, fingerprint
from lifetab.warehouse.workspace import Workspace

_UNREACHABLE, _UNFINISHED = "unreachable", "unfinished"


def inputs_named(
    names: Iterable[str], options: ReadOptions, workspace: Workspace
) -> tuple[tuple[Offer, ...], tuple[Link, ...]]:
    """Paths and URLs as a user gives them. Options without any are meant for the inbox."""
    listed = list(names) or ([str(workspace.inbox)] if options != ReadOptions() else [])
    offers = tuple(Offer(Path(name).absolute(), options) for name in listed if not is_url(name))
    return offers, tuple(Link(name, options) for name in listed if is_url(name))


def unreadable(path: Path, error: OSError) -> str:
    return f"{path}: {error.strerror}. Check the path and its permissions."


def _is_there(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        # It may be there; reading it will say what is wrong.
        return True


def missing_paths(offers: Iterable[Offer]) -> list[str]:
    """A sentence for each, if none of the paths is there. Beside others, one is refused like any file."""
    paths, absence = [offer.path for offer in offers], OSError(errno.ENOENT, os.strerror(errno.ENOENT))
    return [] if any(map(_is_there, paths)) else [unreadable(path, absence) for path in paths]


def is_unreachable(source: Source) -> bool:
    return source.status == "refused" and source.notes[0][1] == _UNREACHABLE


def found_nothing(request: Request, sources: list[Source]) -> bool:
    """Whether inputs were named and none was there to be read, as when a path is mistyped."""
    return request.names_inputs and not any(source.sequence for source in sources)


def _never_read(job: Job, place: str, status: Literal["refused", "skipped"], message: str) -> Source:
    """It has no place in the order of arrival, and is only told of, never stored."""
    note = ["error", _UNREACHABLE, message] if status == "refused" else ["info", _UNFINISHED, message]
    return Source(
        fingerprint(place), Path(place).name, place, "", "{}", status, None, 0, None, 0, job.run_id, [note]
    )


def gather(job: Job, engine: Engine) -> tuple[list[Offer], list[Source]]:
    """The files to read, and a source for each input that is not to be had."""
    request, links = job.request, links_of(job)
    offers = (Offer(job.workspace.inbox),) if request.reads_inbox else request.offers
    files, unread = [], []
    if absences := missing_paths(offers):
        unread += [_never_read(job, o.place, "refused", why) for o, why in zip(offers, absences, strict=True)]
        offers = ()
    for offer in offered_files(offers, job.workspace, request.settle_seconds):
        if is_unfinished(offer.path.name):
            why = f"{offer.path.name} is named like an unfinished download. If it is whole, rename it."
            unread.append(_never_read(job, offer.place, "skipped", why))
        else:
            files.append(offer)
    for link, fetched in zip(links, engine.each("Fetching", fetch, job, links) if links else (), strict=True):
        if isinstance(fetched, str):
            unread.append(_never_read(job, Address(link.url).public, "refused", fetched))
        else:
            files += fetched
    return files, unread
