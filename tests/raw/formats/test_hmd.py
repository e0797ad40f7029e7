from datetime import date

import pytest

from lifetab.raw.readers import read_file
from lifetab.raw.reading import InputError, NotCounts, ReadOptions
from readings import figures

BIRTHS = "PopName,Area,Year,YearReg,Month,VitalStat,RefCode,Access,Births,NoteCode1,NoteCode2,NoteCode3,LDB\n"
TABLE = """{title}\tLast modified: 01 Jan 2020

  Year  Age   mx    qx    ax   lx      dx      Lx      Tx      ex
  2000  0     0.1   0.095 0.5  100000  9524    95238   276190  2.76
  2000  1+    0.5   1     2    90476   90476   180952  180952  2
"""


def read(tmp_path, text):
    (tmp_path / "file.txt").write_text(text)
    return read_file(tmp_path / "file.txt", ReadOptions())


@pytest.mark.parametrize("delimiter", ",;\t")
def test_births_by_month_add_up_the_rows_that_the_database_uses(tmp_path, delimiter):
    rows = [(2000, 1, 10, 1), (2001, 1, 5, 1), (2000, 1, 99, 0), (2000, "TOT", 15, 1), (2000, "UNK", 1, 1)]
    text = BIRTHS + "".join(f"SWE,1,2000,{r},{month},1,3,O,{n},.,.,.,{used}\n" for r, month, n, used in rows)
    (block,) = read(tmp_path, text.replace(",", delimiter)).blocks
    (key,) = block.keys.to_pylist()
    assert (key["area"], key["date"], block.values.tolist()) == ("Sweden", date(2000, 1, 1), [[15]])
    with pytest.raises(InputError, match="row 2"):
        read(tmp_path, text.replace(",10,", ",ten,"))


def test_a_period_table_keeps_lx_and_its_capital_apart(tmp_path):
    reading = read(tmp_path, TABLE.format(title="Land, Total Population, Life tables (period 1x1), Females"))
    first = {block.keys["measure"][0].as_py(): block.values[0, 0] for block in reading.blocks}
    assert (first["lx"], first["person_years"], first["person_years_above"]) == (100_000, 95_238, 276_190)
    (key,) = reading.blocks[0].keys.to_pylist()
    assert (key["area"], key["sex"]) == ("Land, Total Population", "female")


@pytest.mark.parametrize("kind", ["cohort 1x1", "period 5x10"])
def test_tables_of_cohorts_or_of_several_years_are_left_out(tmp_path, kind):
    with pytest.raises(NotCounts, match="left out"):
        read(tmp_path, TABLE.format(title=f"Land, Life tables ({kind}), Males"))


def test_a_file_of_all_countries(read):
    text = (
        "Population size (1-year), \tLast modified: 1 Jan 2020\n\nPopName  Year  Age  Female  Male  Total\n"
    )
    rows = figures(read(text + "AUS  2000  0+  1  2  3\nXYZ  2000  0+  4  5  9"), "sex", "area", "date")
    assert [row[1:] for row in rows if row[0] == "male"] == [
        ("Australia", date(2000, 1, 1), 2),
        ("XYZ", date(2000, 1, 1), 5),
    ]


def test_a_users_table_with_the_same_header_is_not_dated_as_the_databases(read):
    reading = read("Population\n\nYear  Age  Female  Male  Total\n2000  0+   1       2     3")
    assert {day for day, _ in figures(reading, "date")} == {date(2000, 7, 1)}
