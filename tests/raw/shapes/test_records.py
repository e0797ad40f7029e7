"""One row for each person or death."""

import random
from collections import Counter

import pytest

from lifetab.raw.reading import InputError
from readings import found, text_of


def counted(reading, *fields):
    return {row[:-1]: row[-1] for row in found(reading, *fields) if row[-1]}


def test_deaths_with_their_ages(read):
    rng = random.Random(1)
    rows = [
        [n, rng.choice(["female", "male"]), min(int(rng.gauss(75, 12)), 104), rng.random()]
        for n in range(400)
    ]
    reading = read(text_of([["id", "sex", "age", "score"], *rows]), measure="deaths")
    assert counted(reading, "sex", "age") == Counter((sex, age) for _, sex, age, _ in rows)
    assert [reading.blocks[0].cells[at].age_width for at in (0, -1)] == [1, None]


def test_ages_and_years_from_dates(read):
    text = (
        "name,date of birth,date of death\nA,1950-06-15,2020-06-14\nB,1950-06-15,2020-06-15\n"
        "C,1952-02-29,2021-02-28\nD,1960-01-01,\nE,,2021-03-01\n"
    ).replace("name", "policy")
    expected = {(2020, 69): 1, (2020, 70): 1, (2021, 68): 1, (2021, None): 1}
    assert counted(read(text), "year", "age") == expected
    assert counted(read(text, measure="population", date="2020-12-31"), "age") == {
        (68,): 1,
        (60,): 1,
        (None,): 1,
    }
    with pytest.raises(InputError, match=r"row 5: .*age of -"):
        read(text.replace("1960-01-01,", "1960-01-01,1959-01-01"))


def test_weights(read):
    text = "age,weight\n0,1.5\n0,2\n1,4\n999,3"
    assert counted(read(text, "records = true"), "age") == {(0,): 3.5, (1,): 4, (None,): 3}


def test_a_tabulation_is_not_counted_by_its_rows(read):
    rows = [[kind, age, 50 + age] for kind in "ABC" for age in range(90)]
    reading = read(text_of([["kind", "age", "qty"], *rows]), measure="population")
    assert ("A", 7, 57) in found(reading, "area", "age")


@pytest.mark.parametrize("heading", ["deaths_rr", "qty"])
def test_a_tabulation_without_its_zeros_is_not_counted_by_its_rows(read, heading):
    rng = random.Random(2)
    rows = [[m, age, 5] for m in range(1, 13) for age in range(90) if rng.random() < 0.3 + age / 120]
    reading = read(text_of([["month", "age", heading], *rows]), measure="deaths")
    assert sum(n for _, n in found(reading, "age")) == 5 * len(rows)


def test_a_row_for_each_area_with_a_column_for_each_age_is_no_person(read):
    people = {(f"Ward {ward}", age): 40 + (ward + age) % 7 for ward in range(50) for age in range(60)}
    rows = (
        [f"Ward {ward}", "female", *(people[f"Ward {ward}", age] for age in range(60))] for ward in range(50)
    )
    reading = read(
        text_of([["area", "sex", *(f"zz age {age}" for age in range(60))], *rows]), measure="population"
    )
    assert counted(reading, "area", "age") == people
