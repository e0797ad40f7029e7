"""The data files of R (rds, RData), Stata and SPSS. Coded values are read by their labels."""

import io
import json
import re
import zipfile
from dataclasses import replace
from importlib.util import find_spec

from lifetab.raw.files.apart import Failed, run_apart
from lifetab.raw.files.decoding import assumed_encoding
from lifetab.raw.reading import InputError, NoTable, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.large_tables import parquet_frame

_MARKS = {
    "r": rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d{6}\n",
    "stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00",
    "spss": rb"\$FL[23]",
}
_LIBRARIES = {"r": "rdata", "spss": "pyreadstat"}
_NAMES = {"r": "R", "stata": "Stata", "spss": "SPSS"}


def statistical_kind(data: bytes) -> str | None:
    return next((kind for kind, mark in _MARKS.items() if re.match(mark, data)), None)


def statistical_frames(
    name: str, data: bytes, kind: str, settings: FileSettings, notes: list[Note]
) -> list[Frame]:
    """The objects of an RData file are as the sheets of a workbook, and `sheet` names some."""
    if kind in _LIBRARIES and not find_spec(_LIBRARIES[kind]):
        raise InputError(
            f"{name} is a file of {_NAMES[kind]}. To read it, run: pip install 'lifetab[{kind}]'"
        )
    try:
        archive = zipfile.ZipFile(
            io.BytesIO(run_apart("statistical_tables.py", data, kind, settings.encoding or ""))
        )
    except Failed as cause:
        raise InputError(
            f"{name} is not a readable file of {_NAMES[kind]} ({cause}). Save the table as CSV."
        ) from None
    notes += [assumed_encoding(name, archive.comment.decode())] if archive.comment else []
    titles = {entry: entry.partition(" ")[2] for entry in archive.namelist()}
    frames = []
    for entry, title in titles.items():
        if not settings.sheet or title in settings.sheet:
            frame = parquet_frame(
                f"{name}, object {title!r}" if len(titles) > 1 else name, archive.read(entry)
            )
            columns = [replace(column, headers=(column.name.strip(),)) for column in frame.columns]
            lines = [[line] for line in (*json.loads(archive.getinfo(entry).comment), *title.split("$")[1:])]
            frames.append(replace(frame, columns=columns, sheet=title.replace("$", " "), titles=lines))
    if not frames:
        held = f" that `sheet` names. It holds {', '.join(titles.values())}" if titles else ""
        raise NoTable(f"{name} holds no data frame or labelled matrix{held}.")
    return frames
