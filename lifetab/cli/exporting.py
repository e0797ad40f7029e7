"""`lifetab export`."""

import warnings
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from lifetab.api.connection import connect_current
from lifetab.cli import options
from lifetab.warehouse.workspace import Workspace

_FORMAT_OF_SUFFIX = {".csv": "csv", ".parquet": "parquet", ".xlsx": "xlsx", ".txt": "hmd", ".xml": "xtbml"}
_Format = StrEnum("_Format", ["csv", "parquet", "xlsx", "hmd", "xtbml"])
_Only = Annotated[list[str] | None, Option(help="Only this one; repeatable.")]


def export(
    out: Annotated[
        Path | None,
        Argument(
            help="A file, whose ending sets the format, or a folder; exports/ in the workspace by default."
        ),
    ] = None,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    style: Annotated[
        _Format | None, Option("--format", help="The format, where the name does not say.")
    ] = None,
    table: Annotated[str, Option(help="Any table or view, for csv, parquet and xlsx.")] = "life_tables",
    dataset: _Only = None,
    area: _Only = None,
    stratum: _Only = None,
    sex: _Only = None,
    recipe: _Only = None,
    years: Annotated[str | None, Option(help="Only these years, as in 1990:1995.")] = None,
    recommended: Annotated[
        bool, Option("--recommended", help="Only the table to use for each population.")
    ] = False,
) -> None:
    """Write life tables, or any other table, as files for other tools."""
    from lifetab.exports import export as write
    from lifetab.exports.selection import Selection

    out = out or Workspace(workspace).exports
    named = None if out.is_dir() else _FORMAT_OF_SUFFIX.get(out.suffix.lower())
    is_folder = out.is_dir() or not out.suffix
    if (style and named and style != named and named != "hmd") or not (style or named or is_folder):
        raise BadParameter(f"end the name in one of {', '.join(_FORMAT_OF_SUFFIX)}, to match any --format")
    chosen = str(style or named or "csv")
    if is_folder and chosen not in ("hmd", "xtbml"):
        out /= f"{table}.{chosen}"
    selection = Selection(
        table,
        dataset=tuple(dataset or ()),
        area=tuple(area or ()),
        stratum=tuple(stratum or ()),
        sex=tuple(sex or ()),
        recipe=tuple(recipe or ()),
        year=tuple(options.year_range(years) if years else ()),
        recommended=recommended,
    )
    with connect_current(workspace) as warehouse, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        paths = write(warehouse, selection, chosen, out)
    for warning in caught:
        print(f"Warning: {warning.message}")
    print(f"Wrote {paths[0]}" if len(paths) == 1 else f"Wrote {len(paths):,} files in {out}")
