"""Rows among the ages whose labels are no ages: totals under other names, other statistics, and remarks."""

import numpy as np

from lifetab.raw.blocks.sums import groups_without
from lifetab.raw.columns import encoded, where
from lifetab.raw.contents.samples import as_numbers
from lifetab.raw.reading import Note
from lifetab.raw.text_table import FIGURES, TextTable
from lifetab.raw.words.age_runs import whole_run
from lifetab.raw.words.ages import TOTAL_AGE, UNKNOWN_AGE, band_from_date, band_of, days_of_infancy
from lifetab.transforms.arrays import Floats

# Those of unknown age are fewer than this share; a larger row is a sum of several ages.
_MOST_UNKNOWN = 0.1
_MOST_LABELS = 60


def _verdict(own: Floats, ages: Floats, total: Floats, are_whole: bool) -> str | None:
    """Each array has a sum for each series that has the row. None if the row may be people of unknown age."""
    if not (known := ~np.isnan(own)).any():
        return "remark"
    own, ages, total = own[known], ages[known], total[known]
    if (np.isclose(own, ages, rtol=1e-3, atol=1) & (ages > 0)).mean() > 0.9 and np.isnan(total).all():
        return "total"
    if np.isclose(total, ages, rtol=1e-6).all() and own.any():
        return "statistic"
    is_large = own.sum() > _MOST_UNKNOWN * ages.sum() and not np.isclose(total, ages + own).all()
    return "statistic" if is_large or (own < 0).any() or (are_whole and (own % 1).any()) else None


def _verdicts(table: TextTable, odd: list[str], run: list[str]) -> dict[str, str | None]:
    codes, texts = encoded(table.columns[min(table.columns.keys() & FIGURES)])
    values, series = as_numbers(texts)[codes], groups_without(table, "age")

    def sums(labels: list[str]) -> Floats:
        rows = where(table.columns["age"], labels.__contains__) & ~np.isnan(values)
        added, counted = (np.bincount(series[rows], own, series.max() + 1) for own in (values[rows], None))
        return np.where(counted > 0, added, np.nan)

    def of_age(age: int) -> list[str]:
        return [text for text in table.labels("age") if (band := band_of(text)) and band.age == age]

    ages, total = sums(run + of_age(UNKNOWN_AGE)), sums(of_age(TOTAL_AGE))
    are_whole = not np.nan_to_num(ages % 1).any()
    # A row whose other labels have no ages belongs to no series.
    return {
        text: "statistic"
        if np.isnan(ages[~np.isnan(own)]).all() and not np.isnan(own).all()
        else _verdict(own, ages, total, are_whole)
        for text in odd
        for own in [sums([text])]
    }


def without_stray_rows(table: TextTable, notes: list[Note]) -> TextTable:
    """Only where the other rows have every age, so that none of these can be an age that is misspelt."""
    labels = table.labels("age")
    odd = [text for text in labels if not (band_of(text) or band_from_date(text) or days_of_infancy(text))]
    if not 0 < len(odd) < _MOST_LABELS or table.columns.keys() & {"age_width", "age_to", "age_below"}:
        return table
    if not (run := whole_run(labels, is_open=not table.is_life_table)):
        return table
    verdicts = dict.fromkeys(odd, "statistic") if table.is_life_table else _verdicts(table, odd, run)
    if totals := [text for text in odd if verdicts[text] == "total"]:
        message = f"the age {totals[0][:40]!r} is read as the total, since it is the sum of the ages."
        notes.append(table.note("info", "age_from_contents", message))
    if strays := [text for text in odd if verdicts[text] in ("remark", "statistic")]:
        is_stray = where(table.columns["age"], strays.__contains__)
        listed = ", ".join(repr(text[:40]) for text in strays[:8]) + " …" * (len(strays) > 8)
        message = (
            f"rows such as {table.rows[is_stray.argmax()]} are left out, since their labels are no ages and "
            f"the ages are whole without them: {listed}. `[labels.age]` can say otherwise."
        )
        notes.append(table.note("info", "rows_unused", message))
        table = table.only(~is_stray)
    return table.renamed("age", dict.fromkeys(totals, "total"))
