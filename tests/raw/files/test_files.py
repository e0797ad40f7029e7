"""Formulas with no result, and what unpacks to far more than it seems."""

import gzip
import io
import tracemalloc

import openpyxl
import pytest
import xlsxwriter

from lifetab.raw import limits
from lifetab.raw.files import unpacking
from lifetab.raw.reading import InputError
from readings import figures


def with_formula(result):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["age", "0-14", "15+"])
        sheet.write_column(0, 1, ["deaths", 4])
        sheet.write_formula(2, 1, "=10+16", None, result)
    return file.getvalue()


def test_a_formula_counts_only_once_it_has_been_calculated(read):
    assert figures(read(with_formula(26))) == [(4,), (26,)]
    openpyxl.load_workbook(io.BytesIO(with_formula(26))).save(without_result := io.BytesIO())
    for data in (with_formula(0), without_result.getvalue()):
        with pytest.raises(InputError, match="formula in B3"):
            read(data)


def test_what_is_over_the_limit_is_not_held_while_it_is_measured(read, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_BYTES", 60_000_000)
    monkeypatch.setattr(unpacking, "_HELD", 10)
    assert figures(read(gzip.compress(b"age,deaths\n0+,7\n"))) == [(7,)]
    packed = gzip.compress(b"0,0\n" * 250_000) * 70
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="unpacked bytes"):
            read(packed)
        assert tracemalloc.get_traced_memory()[1] < 30_000_000
    finally:
        tracemalloc.stop()


def test_one_odd_row_among_many_repeats_is_found(read):
    with pytest.raises(InputError, match=r"row 502: .*twice"):
        read("age,deaths\n" + "0,0\n" * 500 + "0,1\n")


def test_a_workbook_in_xml(read):
    def cell(text, kind="String", more=""):
        return f'<Cell {more}><Data ss:Type="{kind}">{text}</Data></Cell>'

    rows = [
        cell("age", more='ss:MergeAcross="1"') + cell("deaths"),
        cell("0+") + cell(1.234, "Number", 'ss:Index="3"'),
    ]
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    text = f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet ss:Name="a"><Table>'
    text += "".join(f"<Row>{row}</Row>" for row in rows) + "</Table></Worksheet></Workbook>"
    assert figures(read(text), "age") == [(0, 1.234)]
    for damaged in (text[:-20], text.replace('Index="3"', 'Index="999999999"')):
        with pytest.raises(InputError, match="not a readable workbook"):
            read(damaged)
