"""Looking into a reading, and making tables and workbooks to read."""

import csv
import datetime
import io

import numpy as np
import pandas as pd
import xlwt


def figures(reading, *fields):
    """Each figure as the named fields of its key and cell, then its value."""
    return [
        (*((key | vars(cell))[field] for field in fields), value)
        for block in reading.blocks
        for key, row in zip(block.keys.to_pylist(), block.values.tolist(), strict=True)
        for cell, value in zip(block.cells, row, strict=True)
    ]


def found(reading, *fields):
    """The figures as a set, in which none may be twice."""
    listed = figures(reading, *fields)
    assert len(set(listed)) == len(listed)
    return set(listed)


def codes(reading):
    return {note.code for note in reading.notes}


def workbook(sheets, kind="xlsx"):
    file = io.BytesIO()
    if kind == "xls":
        book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="d-mmm")
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, *[as_date] * isinstance(cell, datetime.date))
        book.save(file)
    else:
        with pd.ExcelWriter(file, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for title, rows in sheets.items():
                padded = [[*row, *[None] * (max(map(len, rows)) - len(row))] for row in rows]
                pd.DataFrame(padded, dtype=object).to_excel(
                    writer, sheet_name=title, header=False, index=False
                )
    return file.getvalue()


def simulated(starts=(0, 1, *range(5, 90, 5)), size=1.0):
    """Deaths and people by sex and first age, from a Siler-like law in a stable population."""
    counts = {}
    for sex, level in (("female", 1.0), ("male", 1.6)):
        ages = np.arange(111)
        rates = level * (0.02 * np.exp(-2.0 * ages) + 0.0004 + 0.00003 * np.exp(0.095 * ages))
        people = 20_000 * size * np.exp(-0.005 * ages - np.cumsum(rates) + rates / 2)
        for measure, values in (("deaths", people * rates), ("population", people)):
            sums = np.add.reduceat(values, list(starts)).round().astype(int).tolist()
            counts[measure, sex] = dict(zip(starts, sums, strict=True))
    return counts


def age_label(age, starts, forms=("{}", "{}-{}", "{}+")):
    single, band, last = forms
    if age == starts[-1]:
        return last.format(age)
    below = starts[list(starts).index(age) + 1]
    return (single if below == age + 1 else band).format(age, below - 1)


def text_of(rows, delimiter=","):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return file.getvalue()


def warnings_of(reading):
    return {note.code for note in reading.notes if note.severity == "warning"}
