"""Blanks, noughts and codes that only fill a table. All figures are simulated."""

import random

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, codes, found, simulated, text_of, warnings_of

STARTS = tuple(range(0, 105, 5))
PEOPLE = simulated(STARTS)["population", "female"]
AGES = [age_label(age, STARTS) for age in STARTS]


def closed_at(top, filler):
    return [
        n if age < top else sum(m for a, m in PEOPLE.items() if a >= top) if age == top else filler
        for age, n in PEOPLE.items()
    ]


@pytest.mark.parametrize("seed", range(10))
def test_noughts_after_many_people_make_them_the_open_group(read, seed):
    tops = {year: random.Random(seed * year).choice([70, 80, 85, 90, 100]) for year in (1990, 2000, 2010)}
    columns = [closed_at(top, 0) for top in tops.values()]
    reading = read(text_of([["Age", *tops], *zip(AGES, *columns, strict=True)]), measure="population")
    assert found(reading, "year", "age", "age_width") == {
        (year, age, None if age == top else 5, n)
        for year, top in tops.items()
        for age, n in zip(STARTS, closed_at(top, 0), strict=True)
        if age <= top
    }
    assert warnings_of(reading) == {"age_from_contents"}


def test_noughts_after_a_few_people_are_true(read):
    village = [n // 1000 for n in PEOPLE.values()]
    reading = read(text_of([["age", "population"], *zip(AGES, village, strict=True)]))
    assert village[-1] == 0
    assert (found(reading, "age"), warnings_of(reading)) == (set(zip(STARTS, village, strict=True)), set())


def test_noughts_after_the_last_age_of_a_scheme_are_true(read):
    members = [n * (age <= 65) for age, n in PEOPLE.items()]
    reading = read(text_of([["age", "population"], *zip(AGES, members, strict=True)]))
    assert found(reading, "age") == set(zip(STARTS, members, strict=True))


def test_blanks_warn_only_if_they_cut_a_series_short(read):
    def table(other):
        return text_of([["Age", 2000, 2001], *zip(AGES, PEOPLE.values(), other, strict=True)])

    unpublished = read(table(["np"] * len(AGES)), measure="population")
    assert ("blank_figures" in codes(unpublished), warnings_of(unpublished)) == (True, set())
    short = read(table([*list(PEOPLE.values())[:-1], ""]), measure="population")
    assert warnings_of(short) == {"blank_figures"}


def test_a_row_with_labels_but_no_age_and_no_figure(read):
    assert found(read("sex,age,deaths\nmale,0,5\nmale,,\nmale,1+,9"), "age") == {(0, 5), (1, 9)}
    with pytest.raises(InputError, match="the age is blank"):
        read("sex,age,deaths\nmale,0,5\nmale,,3\nmale,1+,9")


@pytest.mark.parametrize("label", ["999", "Missing"])
def test_a_few_people_under_a_code_are_of_unknown_age(read, label):
    rows = [["Age group", "Population"], *zip(AGES, PEOPLE.values(), strict=True)]
    assert found(read(text_of([*rows, [label, 70]])), "age") == {*PEOPLE.items(), (None, 70)}
    assert found(read(text_of([*rows, [999, sum(PEOPLE.values()) // 3]])), "age") == set(PEOPLE.items())


def test_a_publishers_row_with_no_age_is_left_out_only_if_it_may_be_a_subtotal(read):
    def table(figure):
        rows = list(zip(AGES, PEOPLE.values(), strict=True))
        return text_of([["Age group", "Population"], *rows[:3], ["", figure], *rows[3:]])

    assert found(read(table(PEOPLE[0] + PEOPLE[5] + PEOPLE[10])), "age") == set(PEOPLE.items())
    with pytest.raises(InputError, match="row 5"):
        read(table(PEOPLE[10] // 2))


@pytest.mark.parametrize("width", [999, 1000, 9999])
def test_widths_that_stand_for_an_open_group(read, width):
    reading = read(f"age,age_width,deaths\n0,1,5\n1,{width},9")
    assert found(reading, "age", "age_width") == {(0, 1, 5), (1, None, 9)}


def test_a_row_is_there_if_either_sex_has_someone(read):
    deaths = {age: (age % 3, 1 + age % 2) for age in range(60) if age not in (7, 20, 41)}
    reading = read(
        text_of([["Age", "Men", "Women"], *([age, *pair] for age, pair in deaths.items())]), measure="deaths"
    )
    assert {("male", 7, 0), ("female", 41, 0), ("female", 3, 2)} <= found(reading, "sex", "age")
    assert "zeros_omitted" in warnings_of(reading)
