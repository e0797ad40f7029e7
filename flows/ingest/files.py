"""The ingest stage: each file becomes Parquet, or a recorded refusal."""

import json
import shutil
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import pyarrow as pa

from lifetab.flows.job import Engine, Job, Offer
from lifetab.raw import limits
from lifetab.raw.readers import read_file
from lifetab.raw.reading import Block, InputError, NotCounts
from lifetab.raw.settings import described_file, settings_path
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


def _files(offer: Offer, workspace: Workspace) -> list[Path]:
    """The files in a folder, without hidden ones and the workspace's own."""
    if not offer.path.is_dir():
        return [offer.path]
    own = (
        workspace.parquet,
        workspace.snapshots,
        workspace.database,
        workspace.settings,
        workspace.format_file,
        workspace.exports,
        workspace.report,
    )
    return [
        path
        for path in sorted(offer.path.rglob("*"))
        if path.is_file()
        and not any(part.startswith((".", "~$")) for part in path.relative_to(offer.path).parts)
        and not any(path.is_relative_to(place) for place in own)
    ]


def _data_files(files: list[Offer]) -> list[Offer]:
    """A settings file stands for the file that it describes. One that describes none stays, to be refused."""
    described = ((offer, described_file(offer.path)) for offer in files)
    return list(
        dict.fromkeys(replace(o, path=data) if data and data.is_file() else o for o, data in described)
    )


def _is_settled(path: Path, seconds: float) -> bool:
    # A copy can carry an old modification time, but not an old change time.
    changes = [file.stat().st_ctime for file in (path, settings_path(path)) if file.exists()]
    return path.exists() and time.time() - max(changes, default=0) >= seconds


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
    request = job.request
    if request.withdraw:
        return withdraw_sources(job.workspace, request.withdraw)
    offers = (Offer(job.workspace.inbox),) if request.reads_inbox else request.offers
    files = _data_files(
        [replace(offer, path=path) for offer in offers for path in _files(offer, job.workspace)]
    )
    if request.settle_seconds:
        files = [offer for offer in files if _is_settled(offer.path, request.settle_seconds)]
    files.sort(key=lambda offer: offer.path.stat().st_mtime if offer.path.exists() else 0)
    known = all_sources(job.workspace)
    last = max((source.sequence for source in known), default=0)
    versions = {source.path: source for source in known if source.status == "loaded"}
    arrivals = [Arrival(offer, last + n, versions.get(str(offer.path))) for n, offer in enumerate(files, 1)]
    sources = engine.each("Reading files", ingest_file, job, arrivals)
    _withdraw_older_readings(job.workspace, sources)
    return sources


def _is_put_back(known: Source, last: Source | None) -> bool:
    """Whether a file was changed and then changed back, which makes its old content the newest."""
    return last is not None and last.sequence > known.sequence and last.checksum != known.checksum


def ingest_file(job: Job, arrival: Arrival) -> Source:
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
        problem = InputError(f"{path}: {error.strerror}. Check the path and its permissions.")
    source_id = fingerprint([checksum or str(path), options])
    known = find_source(workspace, source_id)
    stays_withdrawn = (
        known and known.status == "withdrawn" and job.request.reads_inbox and _REPLACED not in known.notes
    )
    if known and known.status == "loaded" and _is_put_back(known, arrival.last_version):
        known = replace(known, sequence=arrival.sequence, run_id=job.run_id)
        record_source(workspace, known)
    if known and not problem and (known.status == "loaded" or stays_withdrawn):
        return known
    source = Source(
        source_id=source_id,
        name=path.name,
        path=str(path),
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
    if known and known.status == source.status and (known.notes == source.notes or known.path != source.path):
        # On record already, perhaps under another name.
        return replace(source, run_id=known.run_id)
    record_source(workspace, source)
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
        shutil.rmtree(folder)
        raise InputError(f"{source.name} changed while it was being read. Run again once it is complete.")
    write_counts(folder, ((block.keys, cell_table(block), block.values) for block in reading.blocks))
    return replace(
        source,
        status="loaded",
        format=reading.format,
        figures=sum(block.values.size for block in reading.blocks),
        notes=[[note.severity, note.code, note.message] for note in reading.notes],
    )
