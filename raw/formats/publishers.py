"""What a publisher's files take for granted. That adds evidence; the tables are tested like any other."""

from collections.abc import Callable

from lifetab.raw.formats.eurostat import eurostat_frame
from lifetab.raw.formats.genesis import genesis_frame
from lifetab.raw.formats.hmd import hmd_r_frame
from lifetab.raw.formats.hmd_input import hmd_input_frame
from lifetab.raw.formats.india import india_frame
from lifetab.raw.formats.ine import ine_frame
from lifetab.raw.formats.undata import undata_frame
from lifetab.raw.formats.who import who_frame
from lifetab.raw.formats.wonder import wonder_frame
from lifetab.raw.formats.wpp import wpp_frame
from lifetab.raw.reading import Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.selecting import kept_rows

# Each knows a publisher's tables in any kind of file, and returns None for others.
_PUBLISHERS: dict[str, Callable[[Frame, list[Note]], Frame | None]] = {
    "eurostat": eurostat_frame,
    "hmd": hmd_input_frame,
    "hmdhfdplus": hmd_r_frame,
    "genesis": genesis_frame,
    "undata": undata_frame,
    "who": who_frame,
    "wonder": wonder_frame,
    "wpp": wpp_frame,
    "india-census": india_frame,
    "ine": ine_frame,
}


def as_published(frame: Frame, settings: FileSettings, notes: list[Note]) -> tuple[Frame, str | None]:
    """The rows that `keep` chooses, with the usual headings, and their publisher if it is known."""
    # A publisher's reader drops some columns and makes others, and `keep` may name either.
    early = {name: labels for name, labels in settings.keep.items() if frame.column(name)}
    late = {name: labels for name, labels in settings.keep.items() if name not in early}
    frame = kept_rows(frame, early, notes)
    for publisher, adapt in _PUBLISHERS.items():
        if adapted := adapt(frame, notes):
            places = {column.place for column in adapted.columns}
            if lost := [
                c.name for c in frame.columns if c.place not in places and c.holds_figures and c.name
            ]:
                message = f"{frame.name}: these columns are not read as figures: {', '.join(lost[:30])}."
                notes.append(Note("info", "columns_unused", message))
            return kept_rows(adapted, late, notes), publisher
    return kept_rows(frame, late, notes), None
