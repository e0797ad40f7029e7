"""The Census of India's tables by age: C-13 (single years) and C-14 (five-year groups)."""

import re
from dataclasses import replace

from lifetab.raw.reading import Note
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.labels import plain

_KEYS = re.compile(r"table( name)?|.*\bcode|state|distt\.?|district|tehsil")


def india_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    is_titled = re.search(r"\bc-1[34]\b(?! appendix)", plain(" ".join(frame.title_lines)))
    if not is_titled or not any("area name" in plain(column.name) for column in frame.columns):
        return None
    return replace(
        frame,
        columns=[column for column in frame.columns if not _KEYS.fullmatch(plain(column.name))],
        stated={"measure": "population"},
        # The censuses of 1991, 2001 and 2011 all refer to 1 March.
        customs=Customs(decimal="point", dash_is_zero=True, day="03-01"),
    )
