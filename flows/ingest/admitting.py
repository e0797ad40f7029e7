"""Puts the files of a run on record, from which moment they count."""

from dataclasses import replace

from lifetab.flows.ingest.holding_back import screened
from lifetab.warehouse.sources import Source, record_source
from lifetab.warehouse.workspace import Workspace

_PUT_BACK = ["info", "replaced", "The version before this refused one has since been put back."]


def admit(workspace: Workspace, before: list[Source], read: list[Source]) -> list[Source]:
    """Gives each file that was `read` as it now stands: a revision may be held back."""
    known, latest = {s.source_id: s for s in before}, {s.path: s for s in before}
    standing = {s.source_id: s for s in (*before, *read) if _is_loaded(known.get(s.source_id))}
    # Of two names for the same content, the first stands.
    new = {s.source_id: s for s in reversed(read) if s.source_id not in standing}
    arrivals = list(filter(_is_loaded, new.values()))
    new |= {s.source_id: s for s in screened(workspace, list(standing.values()), arrivals)}
    for source in sorted(new.values(), key=lambda source: source.sequence):
        earlier = known.get(source.source_id)
        if earlier and _says_nothing_new(source, earlier, latest.get(source.path)):
            new[source.source_id] = replace(source, run_id=earlier.run_id)
        else:
            record_source(workspace, source)
    admitted = [
        new.get(s.source_id, s) if _is_loaded(s) else replace(s, run_id=new.get(s.source_id, s).run_id)
        for s in read
    ]
    _close_refusals(workspace, latest, admitted)
    return admitted


def _is_loaded(source: Source | None) -> bool:
    return source is not None and source.status == "loaded"


def _says_nothing_new(source: Source, earlier: Source, latest: Source | None) -> bool:
    """Whether a refusal or a skip is on record already, perhaps under another name."""
    if source.status != earlier.status or source == earlier:
        return source == earlier
    has_come_back = latest is not None and latest.checksum != source.checksum
    return earlier.path != source.path or (earlier.notes == source.notes and not has_come_back)


def _close_refusals(workspace: Workspace, latest: dict[str, Source], read: list[Source]) -> None:
    """A refusal ends when the version that was loaded before it is put back in its place."""
    offered = {source.source_id for source in read}
    for source in read:
        last = latest.get(source.path)
        is_overtaken = last and last.sequence > source.sequence and last.source_id not in offered
        if source.status == "loaded" and last and is_overtaken and last.status == "refused":
            record_source(workspace, replace(last, status="withdrawn", notes=[_PUT_BACK]))
