import gzip
import tomllib
from datetime import date

import pytest

from lifetab.raw import limits
from lifetab.raw.readers import read_file
from lifetab.raw.reading import InputError, ReadOptions
from lifetab.raw.settings_draft import write_draft
from readings import codes, figures, found, workbook


def test_a_file_without_a_header(read):
    text = "  0  100  5  1\n  1  400  3  2\n"
    with pytest.raises(InputError, match=r"`columns = .*input\.txt\.lifetab\.toml"):
        read(text)
    reading = read(text, 'columns = ["age", "population", "deaths", "deaths, cause=flu"]\nyear = 1990')
    assert {row for row in figures(reading, "cause", "year", "age") if row[0] == "flu"} == {
        ("flu", 1990, 0, 1),
        ("flu", 1990, 1, 2),
    }
    assert sum(value for (value,) in figures(reading)) == 508


def test_a_first_row_that_could_be_a_header_is_asked_about(read):
    text, columns = "A,1990,2000\nA,1991,2001", 'columns = ["area", "year", "births"]'
    with pytest.raises(InputError, match="`header_row`"):
        read(text, columns)
    assert figures(read(text, columns + "\nheader_row = 0")) == [(2000,), (2001,)]


def test_names_labels_aliases_and_constants(read):
    text = (
        "junk,1\nkommune,køn,alder,antal,slags\nKbh,1,0,5,a\nKbh,1,1,6,a\nKbh,1,1,9,b\nKbh,9,0,7,a\n1,2,3,4,5"
    )
    settings = """
        header_row = 2
        last_row = 6
        measure = "population"
        year = 1990
        day = "12-31"
        scale = 1000
        columns = {kommune = "area", "køn" = "sex", "column 3" = "age", antal = "value"}
        keep = {slags = "a"}
        labels = {sex = {1 = "male", 9 = "ignore"}, age = {1 = "1+"}}
        areas = {kbh = "København"}
    """
    assert found(read(text, settings, year=1991), "area", "sex", "date", "age", "age_width") == {
        ("København", "male", date(1991, 12, 31), 0, 1, 5000),
        ("København", "male", date(1991, 12, 31), 1, None, 6000),
    }


def test_headings_that_are_areas(read):
    reading = read(",Spain,,MX,\nage,M,F,M,F\n0+,1,2,3,4", 'across = "area"', measure="deaths")
    assert found(reading, "area", "sex") == {
        ("Spain", "male", 1),
        ("Spain", "female", 2),
        ("MX", "male", 3),
        ("MX", "female", 4),
    }


def test_a_setting_that_matches_nothing_is_reported(read):
    assert "setting_unused" in codes(read("age,deaths\n0,1", '[columns]\ndeaht = "population"'))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("heder_row = 1", "heder_row: there is no such setting"),
        ('sex = "both"', "sex: .*'female'"),
        ('day = "31-12"', "day: write the month"),
        ("year = ", "not valid TOML"),
        ("#" * 2_000_000, "limit of 1,000,000 bytes"),
    ],
    ids=lambda text: text[:12],
)
def test_faulty_settings_are_named(read, settings, said):
    with pytest.raises(InputError, match=rf"input\.txt\.lifetab\.toml.*{said}"):
        read("age,deaths\n0,1", settings)


def test_a_draft_reads_as_the_options_did_even_with_its_columns_switched_on(tmp_path):
    path, seen = tmp_path / "data.csv", []
    path.write_text('age,M 1990,F 1990,"a ""b""\n[c]"\n0+,1,2,x\n')
    options = ReadOptions(measure="deaths", area='Côte "d\'Or"')
    expected = figures(read_file(path, options, seen), "measure", "area", "sex", "year")
    draft = write_draft(path, options, seen)
    assert tomllib.loads(draft.read_text("utf-8")) == {
        "measure": "deaths",
        "area": options.area,
        "columns": {},
    }
    draft.write_text(draft.read_text("utf-8").replace('# "column', '"column'), "utf-8")
    assert figures(read_file(path, ReadOptions()), "measure", "area", "sex", "year") == expected
    with pytest.raises(InputError, match="there already"):
        write_draft(path, options, seen)


def test_limits(read, monkeypatch):
    with pytest.raises(InputError, match=r"row 2.* characters"):
        read("area,age,deaths\n" + "x" * 40_000 + ",0,1")
    with pytest.raises(InputError, match="20,000 columns"):
        read("age,deaths" + ",x" * 20_000 + "\n0,1")
    with pytest.raises(InputError, match="cells"):
        read(
            b'STUB="a","b","c";'
            + b"".join(b'VALUES("%c")=%s"";' % (v, b'"x",' * 999) for v in b"abc")
            + b"DATA=1;"
        )
    with pytest.raises(InputError, match="within one another"):
        read(gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"age,deaths\n0,1")))))
    monkeypatch.setattr(limits, "SMALL_BYTES", 1000)
    with pytest.raises(InputError, match=r"^input.txt is over the limit of .* unpacked bytes"):
        read(gzip.compress(b"0" * 1_000_000))
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(InputError, match="limit of 10 bytes"):
        read("age,deaths\n0,1")


def test_a_workbook_that_claims_every_cell_or_is_cut_short_is_refused(read, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "age", 1
    book.save(tmp_path / "vast.xlsx")
    with pytest.raises(InputError, match="20,000,000 cells"):
        read((tmp_path / "vast.xlsx").read_bytes())
    for kind in ("xls", "xlsx"):
        with pytest.raises(InputError, match="again"):
            read(workbook({"a": [["age", "deaths"], [0, 1]]}, kind)[:1500])
