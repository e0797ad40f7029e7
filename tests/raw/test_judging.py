"""Which sheets may be left out or named, and what a later reading may not get away with."""

from functools import partial

import numpy as np
import pytest

from lifetab.raw.columns import cells_of
from lifetab.raw.judging import first_sound
from lifetab.raw.reading import InputError, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import TextTable
from lifetab.raw.trial import Trial
from readings import age_label, found, simulated, text_of, workbook

STARTS = tuple(range(0, 90, 5))
COUNTS = simulated(STARTS)
DEATHS, PEOPLE = COUNTS["deaths", "male"], COUNTS["population", "male"]


def sheet(heading, counts, without=None):
    return [["Age", heading], *([age_label(age, STARTS), n] for age, n in counts.items() if age != without)]


def test_a_table_of_another_design_that_cannot_be_read_is_left_out_with_a_warning(read):
    detail = [
        ["Age", "Marital status", "Deaths"],
        *([age_label(age, STARTS), "Single", "c"] for age in STARTS),
    ]
    book = workbook({"Table 1": sheet("Deaths", DEATHS), "Table 2": detail})
    reading = read(book)
    assert found(reading, "age") == set(DEATHS.items())
    assert any("Table 2" in note.message for note in reading.notes if note.severity == "warning")
    with pytest.raises(InputError, match="Table 2"):
        read(book, 'sheet = ["Table 1", "Table 2"]')


@pytest.mark.parametrize("name", ["Deaths", "Population"], ids=["its twin", "another measure"])
def test_a_faulty_table_that_is_needed_refuses_the_workbook(read, name):
    with pytest.raises(InputError, match="age 40 is missing"):
        read(workbook({"Males": sheet("Deaths", DEATHS), "Females": sheet(name, PEOPLE, without=40)}))


def test_sheets_of_the_same_series_take_what_their_names_add(read):
    names = {"Upland males": ("Upland", "male"), "Upland females": ("Upland", "female")}
    names |= {"Lowland males": ("Lowland", "male"), "Lowland females": ("Lowland", "female")}
    sheets = {
        name: sheet("Deaths", {a: n + more for a, n in DEATHS.items()}) for more, name in enumerate(names)
    }
    expected = {(*labels, 0, DEATHS[0] + more) for more, labels in enumerate(names.values())}
    assert expected <= found(read(workbook(sheets)), "area", "sex", "age")


@pytest.mark.parametrize("names", [("Sheet1", "Sheet2"), ("Provisional", "Final")])
def test_two_versions_of_a_table_are_not_two_areas(read, names):
    sheets = {
        name: sheet("Deaths", {a: n + more for a, n in DEATHS.items()}) for more, name in enumerate(names)
    }
    with pytest.raises(InputError, match="give different figures"):
        read(workbook(sheets))


def test_a_faulty_column_is_not_passed_over_to_make_the_rest_pass(read):
    rows = [["Age", "Population", "Deaths"], *([age_label(a, STARTS), PEOPLE[a], DEATHS[a]] for a in STARTS)]
    rows[5][2] = -3
    with pytest.raises(InputError, match="no possible count"):
        read(text_of(rows))


def test_a_sheet_with_no_rival_takes_the_name_of_its_companion(read):
    more = {age: n + 1 for age, n in DEATHS.items()}
    sheets = {"Upland deaths": sheet("Deaths", DEATHS), "Lowland deaths": sheet("Deaths", more)}
    book = workbook(sheets | {"Upland population": sheet("Population", PEOPLE)})
    assert ("Upland", "population", 0, PEOPLE[0]) in found(read(book), "area", "measure", "age")


def test_a_name_before_a_dash_is_kept_as_it_is(read):
    names = {"Man. - Both sexes": ("Man.", "total"), "N.B. - Both sexes": ("N.B.", "total")}
    sheets = {
        name: sheet("Deaths", {a: n + more for a, n in DEATHS.items()}) for more, name in enumerate(names)
    }
    assert {row[:2] for row in found(read(workbook(sheets)), "area", "sex", "age")} == set(names.values())


def test_one_faulty_sheet_among_many_alike_is_left_out_with_a_warning(read):
    def book(years):
        return workbook({str(y): sheet("Deaths", DEATHS, without=40 if y == 2003 else None) for y in years})

    reading = read(book(range(2000, 2004)))
    assert {row[0] for row in found(reading, "year", "age")} == {2000, 2001, 2002}
    assert any("'2003'" in note.message for note in reading.notes if note.severity == "warning")
    for years, settings in ((range(2001, 2004), None), (range(2000, 2010), "skip_faulty_series = false")):
        with pytest.raises(InputError, match="age 40 is missing"):
            read(book(years), settings)


def test_a_refusal_names_the_sheets_that_load(read):
    sheets = {"2001": sheet("Deaths", DEATHS), "2002": sheet("Deaths", DEATHS, without=40)}
    with pytest.raises(InputError, match=r"age 40 is missing.*those that load, as '2001'\."):
        read(workbook(sheets))


@pytest.mark.parametrize(("more", "is_kept"), [(0, True), (1, False)])
def test_a_second_reading_may_add_series_but_not_change_counts(more, is_kept):
    def reads(areas, more, trial):
        rows = [[area, age_label(age, STARTS), str(n + more)] for area in areas for age, n in DEATHS.items()]
        columns = dict(zip(("area", "age", "deaths"), map(cells_of, zip(*rows, strict=True)), strict=True))
        trial.test(TextTable("input", columns, np.arange(len(rows))))
        trial.notes.append(Note("warning", "columns_unused", "Some are left out."))

    candidates = [partial(reads, "A", 0), partial(reads, "AB", more)]
    first_sound(outer := Trial(FileSettings()), candidates, seeks_more=True)
    assert sum(len(block.values) for block in outer.blocks) == 1 + is_kept
