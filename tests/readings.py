"""Looking into a reading, and writing workbooks to read."""

import datetime
import io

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
