"""Labels that stand among the ages, or in the header, and hold for the rows under them."""

from dataclasses import replace

import numpy as np

from lifetab.raw.columns import coded, constant, encoded
from lifetab.raw.contents.columns import with_role
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.words.ages import TOTAL_AGE, band_of
from lifetab.raw.words.labels import is_unknown, sex_of

_FEWEST_AGES = 3


def _headed_by_totals(frame: Frame, age: Column) -> Frame:
    """A row such as `Males 4,100` before the youngest age is both the total of a section and its heading."""
    codes, texts = encoded(age.cells)
    bands = list(map(band_of, texts))
    if all(band or not text.strip() for band, text in zip(bands, texts, strict=True)):
        return frame
    ages = np.array([band.age if band else TOTAL_AGE for band in bands])[codes]
    if len(set(ages[ages >= 0])) < _FEWEST_AGES:
        return frame
    is_youngest = ages == ages[ages >= 0].min()
    starts = np.flatnonzero((ages[:-1] == TOTAL_AGE) & is_youngest[1:])
    names = {texts[code] for code in codes[starts]}
    # One label that comes before every run of ages only says "all ages" or "infants".
    if not len(starts) or len(names) < 2 or "" in names:
        return frame
    if starts[0]:
        # A grand total may stand above the first section.
        if starts[0] > 1 or not bands[codes[0]] or ages[0] != TOTAL_AGE:
            return frame
        rest = frame.only(np.arange(len(codes)) > 0)
        return _headed_by_totals(rest, rest.columns[frame.columns.index(age)])
    own = codes.copy()
    own[starts] = len(texts)
    section = codes[starts][np.searchsorted(starts, np.arange(len(codes)), side="right") - 1]
    heading = Column("sections", ("",) * len(age.headers), coded(section, texts))
    ages_only = replace(age, cells=coded(own, [*texts, "Total"]), role="age")
    frame = frame.changed({age: ages_only})
    return replace(frame, columns=[heading, *frame.columns]).only(np.ones(len(codes), dtype=bool))


def with_sections(frame: Frame) -> Frame:
    frame = frame.changed(
        {
            column: replace(column, cells=constant(column.headers[-1], len(frame.rows)), role="sex")
            for column in frame.columns[:1]
            if (sex_of(column.headers[-1]) or is_unknown(column.headers[-1]))
            if not column.sample and not column.is_named_by_user
        }
    )
    ages = with_role(frame, "age")
    return _headed_by_totals(frame, ages[0]) if len(ages) == 1 else frame
