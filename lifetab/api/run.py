"""`lifetab.run`: the whole pipeline, from DataFrames or files."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from pydantic import ValidationError

from lifetab.api.frame_files import is_frame, write_frame
from lifetab.api.labelled import checked, warn
from lifetab.api.run_result import Problem, RunResult
from lifetab.flows.ingest.addresses import is_url
from lifetab.flows.ingest.holding_back import is_held_back
from lifetab.flows.job import Link, Offer, Request
from lifetab.flows.pipeline import DirectEngine, run_pipeline
from lifetab.raw.reading import ReadOptions
from lifetab.raw.settings import FileSettings
from lifetab.sql import scripts
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.locking import exclusive
from lifetab.warehouse.sources import Source, all_sources, record_source
from lifetab.warehouse.workspace import Workspace

_SCRATCH = "lifetab-frames-"
_SETTINGS_FILE = re.compile(r"Settings go in .*")


@checked
def run(
    data: Any,
    workspace: str | Path | None = None,
    *,
    recipes: Sequence[str] = (),
    graduations: Sequence[str] = (),
    laws: Sequence[str] = (),
    project: bool = False,
    **options: Any,
) -> RunResult:
    """Life tables from counts, through the same reader and steps as `lifetab run`.

    `data` is a DataFrame (pandas, or any with the Arrow interface), a path or URL, a list of those, or a
    dict of them by measure, as in `{"deaths": deaths, "population": population}`. `options` say what
    the data do not, as the command's flags do: `area`, `sex`, `year`, `date`, `measure` and so on.

    With a `workspace` each frame is stored there as a source. Without one nothing is left on disk.
    """
    scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH)).resolve()
    try:
        root = scratch / "workspace" if workspace is None else Path(workspace).expanduser().resolve()
        inputs = [_offer(*part, scratch, number) for number, part in enumerate(_parts(data, options), 1)]
        offers = tuple(given for given in inputs if isinstance(given, Offer))
        links = tuple(given for given in inputs if isinstance(given, Link))
        names = _names("recipes", recipes), _names("graduations", graduations), _names("laws", laws)
        request = Request(root, offers, *names, project=project, links=links, is_throwaway=workspace is None)
        sources = _build(request)
        connection = Workspace(root).connect()
    except OSError as error:
        raise LifetabError(f"{error.filename or workspace}: {error.strerror or error}.") from None
    finally:
        # An open warehouse can be read after its file is deleted.
        shutil.rmtree(scratch, ignore_errors=True)
    problems = _problems(connection, request, sources)
    result = RunResult(connection, None if workspace is None else root, problems)
    if scratch.exists():
        # Windows deletes no open file.
        weakref.finalize(result, _close_and_remove, connection, scratch)
    for code, count, example in problems:
        warn(code, example + f" (and {count - 1:,} more in .findings)" * (count > 1))
    return result


def _problems(connection: DuckDBPyConnection, request: Request, sources: list[Source]) -> list[Problem]:
    steps = [f"recipe:{name}" for name in request.recipes]
    steps += [f"graduation:{name}" for name in request.graduations]
    parameters = {"sources": [source.source_id for source in sources], "steps": steps}
    return connection.execute(scripts("summaries")["warnings_of_sources"], parameters).fetchall()


def _close_and_remove(connection: DuckDBPyConnection, folder: Path) -> None:
    connection.close()
    shutil.rmtree(folder, ignore_errors=True)


def _names(kind: str, given: Any) -> tuple[str, ...]:
    names = tuple(given) if isinstance(given, list | tuple | set) else () if given is None else (given,)
    if not all(isinstance(name, str) for name in names):
        raise LifetabError(f"{kind} must be a name or a list of names, not {given!r}.")
    return names


def _read_options(options: dict[str, Any]) -> ReadOptions:
    known = [field.name for field in fields(ReadOptions)]
    if unknown := sorted(options.keys() - set(known)):
        raise LifetabError(
            f"run() has no option {unknown[0]!r}, only recipes, graduations, laws, project, "
            f"{', '.join(known)}."
        )
    given = {
        name: value.item() if isinstance(value, np.generic) else value for name, value in options.items()
    }
    try:
        valid = FileSettings(**given)
    except ValidationError as error:
        first = error.errors()[0]
        raise LifetabError(f"{first['loc'][0]}: {first['msg'].removeprefix('Value error, ')}.") from None
    chosen = {name: getattr(valid, name) for name in known}
    return ReadOptions(**chosen | {"date": valid.date and valid.date.isoformat()})


def _is_source(data: Any) -> bool:
    return isinstance(data, str | PathLike) or is_frame(data)


def _parts(data: Any, options: dict[str, Any]) -> list[tuple[Any, ReadOptions]]:
    """Each frame or path, with what to tell its reader."""
    if isinstance(data, Mapping) and data and all(map(_is_source, data.values())) and "age" not in data:
        return [(part, _read_options(options | {"measure": measure})) for measure, part in data.items()]
    if isinstance(data, Mapping):
        try:
            data = pd.DataFrame(dict(data))
        except ValueError as error:
            raise LifetabError(f"The dict is no table ({error}). Give a list for each column.") from None
    parts = [data] if _is_source(data) or not pd.api.types.is_list_like(data) else list(data)
    if not parts or not all(map(_is_source, parts)):
        raise LifetabError(
            f"Give run() a DataFrame, a path or a list of those, not this {type(data).__name__}."
        )
    return [(part, _read_options(options)) for part in parts]


def _offer(part: Any, options: ReadOptions, scratch: Path, number: int) -> Offer | Link:
    if is_frame(part):
        return Offer(write_frame(part, scratch / f"frame_{number}.parquet"), options)
    if not isinstance(part, PathLike) and (not part.strip() or "\0" in part):
        raise LifetabError(f"{part!r} is no path. Name a file or a folder.")
    if isinstance(part, str) and is_url(part):
        return Link(part, options)
    return Offer(Path(part).expanduser().absolute(), options)


def _build(request: Request) -> list[Source]:
    """Runs the pipeline, and raises if it refused anything or found no counts."""
    outcome, is_kept = run_pipeline(request, DirectEngine()), not request.is_throwaway
    offered = {source.source_id: source for source in outcome.sources}
    # A frame that is known already keeps the path at which it was first offered.
    frames = [source for source in offered.values() if Path(source.path).parent.name.startswith(_SCRATCH)]
    if refused := [source for source in offered.values() if source.status == "refused"]:
        closed = tuple(s.source_id for s in refused if s in frames and not is_held_back(s))
        if is_kept and closed:
            # No mended file will ever come at a frame's path to close its refusal.
            run_pipeline(Request(request.workspace, withdraw=closed), DirectEngine())
        reasons = [_reason(source, source in frames) for source in refused]
        others = [f"The rest is stored in {request.workspace}."] * (is_kept and len(refused) < len(offered))
        raise LifetabError("\n".join(reasons + others))
    if not any(source.status == "loaded" for source in offered.values()):
        notes = [source.notes[0][2] for source in offered.values() if source.notes]
        notes += ["If the index of a DataFrame holds the ages, name it 'age'."] * bool(frames)
        raise LifetabError("\n".join(notes) or "No file was found. Name a file, or a folder that holds some.")
    if is_kept and _made_newest(Workspace(request.workspace), frames, set(offered)):
        run_pipeline(request, DirectEngine())
    return list(offered.values())


def _reason(source: Source, is_of_frame: bool) -> str:
    reason = source.notes[0][2]
    remedy = "For a DataFrame, change its headings or labels in place of those settings."
    return _SETTINGS_FILE.sub(remedy, reason) if is_of_frame else reason


def _made_newest(workspace: Workspace, frames: list[Source], offered: set[str]) -> bool:
    """A frame that is given again overrules what came since, as a file that is changed back does."""
    with exclusive(workspace):
        known = all_sources(workspace)
        since = max(
            (s.sequence for s in known if s.status == "loaded" and s.source_id not in offered), default=0
        )
        overtaken = [frame for frame in frames if frame.status == "loaded" and frame.sequence < since]
        for sequence, frame in enumerate(overtaken, known[-1].sequence + 1):
            record_source(workspace, replace(frame, sequence=sequence))
    return bool(overtaken)
