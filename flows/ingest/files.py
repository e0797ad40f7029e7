"""The ingest stage: each file becomes Parquet, or a recorded refusal."""

import json
import shutil
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import pyarrow as pa

from lifetab.flows.ingest.admitting import admit
from lifetab.flows.ingest.gathering import gather, unreadable
from lifetab.flows.ingest.holding_back import accept_files, held_back_files
from lifetab.flows.job import Engine, Job, Offer
from lifetab.raw import limits
from lifetab.raw.readers import read_file
from lifetab.raw.reading import Block, InputError, NotCounts
from lifetab.raw.settings import settings_path
from lifetab.warehouse.count_files import CELLS, write_counts
from lifetab.warehouse.sources import (
    Source,
    all_sources,
    file_checksum,
    find_source,
    fingerprint,
    record_source,
    source_folder,
    withdraw_sources,
)
from lifetab.warehouse.workspace import Workspace

_REPLACED = ["info", "replaced", "The file has since been read with other settings."]


@dataclass(frozen=True)
class Arrival:
    offer: Offer
    sequence: int
    last_version: Source | None
    """What was last loaded from the same path."""


def cell_table(block: Block) -> pa.Table:
    return pa.Table.from_pylist([asdict(cell) for cell in block.cells], CELLS)


def _settings_checksum(path: Path) -> str | None:
    return file_checksum(settings_path(path)) if settings_path(path).is_file() else None


def _withdraw_older_readings(workspace: Workspace, offered: list[Source]) -> None:
    """Other settings may give other keys, so a newer reading would not simply overrule the older."""

    def settings(source: Source) -> str | None:
        return dict(json.loads(source.options)).get("settings")

    current = {source.source_id for source in offered}
    readings = [source for source in offered if source.status == "loaded"]
    for source in all_sources(workspace):
        is_outdated = source.source_id not in current and any(
            newer.checksum == source.checksum
            and settings(newer) != settings(source)
            and (newer.path == source.path or not Path(source.path).exists())
            for newer in readings
        )
        if is_outdated and source.status == "loaded":
            record_source(workspace, replace(source, status="withdrawn", notes=[_REPLACED]))


def ingest(job: Job, engine: Engine) -> list[Source]:
    """Files of one run arrive in the order of their modification times."""
    request, workspace = job.request, job.workspace
    if request.withdraw:
        return withdraw_sources(workspace, request.withdraw)
    known = all_sources(workspace)
    last = max((source.sequence for source in known), default=0)
    if request.accept:
        return accept_files(workspace, held_back_files(known, request.accept), last, job.run_id)
    files, passed_over = gather(job, engine)
    files.sort(key=lambda offer: offer.path.stat().st_mtime if offer.path.exists() else 0)
    versions = {source.path: source for source in known if source.status == "loaded"}
    arrivals = [Arrival(offer, last + n, versions.get(offer.place)) for n, offer in enumerate(files, 1)]
    sources = admit(workspace, known, engine.each("Reading files", ingest_file, job, arrivals))
    _withdraw_older_readings(workspace, sources)
    return sources + passed_over


def _is_put_back(known: Source, last: Source | None) -> bool:
    """Whether a file was changed and then changed back, which makes its old content the newest."""
    return last is not None and last.sequence > known.sequence and last.checksum != known.checksum


def ingest_file(job: Job, arrival: Arrival) -> Source:
    """Stores a file's counts, which count only once the source that it gives is on record."""
    path, workspace = arrival.offer.path, job.workspace
    options = {name: value for name, value in asdict(arrival.offer.options).items() if value is not None}
    checksum, problem = "", None
    try:
        limits.check_limit(path.name, path.stat().st_size, limits.FILE_BYTES, "bytes")
        checksum = file_checksum(path)
        if settings := _settings_checksum(path):
            options["settings"] = settings
    except InputError as error:
        problem = error
    except OSError as error:
        problem = InputError(unreadable(path, error))
    source_id = fingerprint([checksum or arrival.offer.place, options])
    known = find_source(workspace, source_id)
    # One that the user withdrew has no notes.
    stays_withdrawn = known and known.status == "withdrawn" and job.request.reads_inbox and not known.notes
    if known and known.status == "loaded" and _is_put_back(known, arrival.last_version):
        known = replace(known, sequence=arrival.sequence, run_id=job.run_id)
        record_source(workspace, known)
    if known and not problem and (known.status == "loaded" or stays_withdrawn):
        return known
    source = Source(
        source_id=source_id,
        name=path.name,
        path=arrival.offer.place,
        checksum=checksum,
        options=json.dumps(options),
        status="refused",
        format=None,
        figures=0,
        citation=arrival.offer.citation,
        sequence=arrival.sequence,
        run_id=job.run_id,
        notes=[],
    )
    try:
        if problem:
            raise problem
        source = _store(job, arrival.offer, source)
    except NotCounts as reason:
        source = replace(source, status="skipped", notes=[["info", "not_counts", str(reason)]])
    except InputError as reason:
        source = replace(source, notes=[["error", "refused", str(reason)]])
    return source


def _store(job: Job, offer: Offer, source: Source) -> Source:
    reading = read_file(offer.path, offer.options)
    folder = source_folder(job.workspace, source.source_id)
    (folder / "original").mkdir(parents=True, exist_ok=True)
    original = folder / "original" / source.name
    shutil.copyfile(offer.path, original)
    if settings_path(offer.path).is_file():
        shutil.copyfile(settings_path(offer.path), settings_path(original))
    offered = source.checksum, json.loads(source.options).get("settings")
    if (file_checksum(original), _settings_checksum(original)) != offered:
        original.unlink()
        raise InputError(f"{source.name} changed while it was being read. Run again once it is complete.")
    write_counts(folder, ((block.keys, cell_table(block), block.values) for block in reading.blocks))
    return replace(
        source,
        status="loaded",
        format=reading.format,
        figures=sum(block.values.size for block in reading.blocks),
        notes=[[note.severity, note.code, note.message] for note in reading.notes],
    )
