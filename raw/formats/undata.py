"""UNdata's tables from the Demographic Yearbook, in which a country may report one year several times."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from lifetab.raw.columns import combined, distinct, mapped, selected, where
from lifetab.raw.reading import Note
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.ages import OPEN, TOTAL_AGE, band_of
from lifetab.raw.words.labels import plain
from lifetab.transforms.arrays import Mask

_VERSION = ("source year", "record type", "reliability")
_NOT_LABELS = re.compile(r"value( footnotes)?|.* code")


def _coverage(ages: "pd.Series[str]") -> int:
    """2 if the ages run from 0 to an open group, and 1 more with a total to check them."""
    bands = sorted((band.age, band.below or band.age + 1) for text in ages if (band := band_of(text)))
    reached = {0}
    for age, below in bands:
        if age in reached:
            reached.add(below)
    return 2 * (OPEN in reached) + ((TOTAL_AGE, TOTAL_AGE) in bands)


def _versions(frame: Frame) -> pd.DataFrame:
    """For each row its series, its version of that series, and what the version is ranked by."""
    rows = pd.DataFrame({plain(column.name): column.cells.to_pylist() for column in frame.columns})
    labels = [name for name in rows.columns if not _NOT_LABELS.fullmatch(name)]
    series = [name for name in labels if name not in _VERSION and not re.search(r"\bage\b|cause", name)]
    version = series + [name for name in _VERSION if name in rows]
    notes = rows.get("value footnotes", pd.Series("", rows.index))
    # Only where a key is repeated do footnotes tell versions apart; elsewhere they are about single figures.
    is_repeated = rows.duplicated(labels).groupby(rows.groupby(version).ngroup()).transform("any")
    rows["notes"] = notes.where(is_repeated, "")
    number = rows.groupby([*version, "notes"]).ngroup()
    averages = {line.partition(",")[0] for line in frame.footers if "average population" in line}
    return pd.DataFrame(
        {
            "series": rows.groupby(series).ngroup(),
            "is_single": ~rows.duplicated([*labels, "notes"]).groupby(number).transform("any"),
            "coverage": rows["age"].groupby(number).transform(_coverage) if "age" in rows else 0,
            "source_year": rows["source year"],
            "is_final": rows["reliability"].str.startswith("Final") if "reliability" in rows else True,
            "is_usual": rows["record type"].str.contains("Estimate|occurrence"),
            "is_de_jure": rows["record type"].str.contains("de jure"),
            "is_average": [bool(averages & set(text.split(","))) for text in rows["notes"]],
            "fewer_notes": -rows["notes"].str.len(),
            "version": number,
        }
    )


def _stray_centenarians(frame: Frame, version: "pd.Series[int]") -> Mask:
    """Ages over 100 come from a table of their own, at times for another date than the `100 +`."""
    age, value = frame.column("age"), frame.column("value")
    if age is None or value is None:
        return np.zeros(len(frame.rows), dtype=bool)
    is_group = where(age.cells, lambda text: band_of(text) == (100, OPEN, None))
    is_detail = where(age.cells, lambda text: (band := band_of(text)) and band.age >= 100) & ~is_group
    is_wide = where(age.cells, lambda text: (band := band_of(text)) and band.doubt == "range")
    values = pd.to_numeric(pd.Series(value.cells.to_pylist()), errors="coerce")
    group, singles = (
        values.where(rows).groupby(version).transform("sum") for rows in (is_group, is_detail & ~is_wide)
    )
    return np.asarray(is_detail & (group > 0) & (singles > 0) & (group != singles))


def _one_version(frame: Frame, notes: list[Note]) -> Frame:
    rows = _versions(frame)
    best = rows.sort_values(list(rows.columns)).drop_duplicates("series", keep="last")
    kept = np.asarray(rows["version"].isin(best["version"]))
    if not kept.all():
        message = (
            f"{frame.name}: {rows['series'][~kept].nunique()} series are reported more than once. Of the "
            "complete versions, that of the latest Source Year is used; `[keep]` can choose another."
        )
        notes.append(Note("warning", "versions_left_out", message))
    is_mixed = kept & ~np.asarray(rows["is_single"])
    if is_mixed.any() and (kept & ~is_mixed).any():
        keys = [column for column in frame.columns if plain(column.name) in ("country or area", "year")]
        named = distinct(selected(combined([column.cells for column in keys], " ".join), is_mixed))
        message = (
            f"{frame.name}: left out, as each has two figures for every age and nothing to tell which belong "
            f"together: {', '.join(named[:50])}{' and more' * (len(named) > 50)}."
        )
        notes.append(Note("warning", "series_left_out", message))
        kept = kept & ~is_mixed
    return frame.only(kept & ~_stray_centenarians(frame, rows["version"]))


def undata_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    kinds = frame.column("record type")
    if not frame.column("country or area"):
        return None
    if not (kinds and frame.column("source year")):
        # Even with columns removed, Area is urban or rural, and no country.
        columns = [c.called("residence") if c.answers_to("area") else c for c in frame.columns]
        return replace(frame, columns=columns) if frame.column("area") else None
    is_population = bool(kinds.sample) and all(
        re.match("estimate|census|sample survey", plain(kind)) for kind in kinds.sample
    )
    frame, columns, has_value = _one_version(frame, notes), [], False
    for column in frame.columns:
        name = plain(column.name)
        has_value |= name == "value"
        if name == "area":
            column = replace(column, cells=mapped(column.cells, str.lower)).called("residence")
        if name == "value" or not (name in _VERSION or _NOT_LABELS.fullmatch(name)):
            columns.append(replace(column, is_dimension=not has_value))
    return replace(
        frame,
        columns=columns,
        stated={"measure": "population"} if is_population else {},
        customs=Customs(decimal="point", is_compilation=True),
        axes=("stratum",),
    )
