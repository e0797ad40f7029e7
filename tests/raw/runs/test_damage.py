"""A damaged table is refused, or what is lost is warned of. All figures are simulated."""

import random

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, found, simulated, text_of, warnings_of, workbook

STARTS, SEXES, YEARS = tuple(range(0, 90, 5)), ("male", "female"), range(2011, 2021)
COUNTS = simulated(STARTS, size=5)
RISKS = [round(1 - 0.9999 ** (1.1**age), 7) for age in range(90)]


def people(sex, year, age):
    return COUNTS["population", sex][age] + year % 100


def ages_down():
    rows = [["Population"], ["Zumbo", "Age", *YEARS]]
    return rows + [
        [sex, age_label(a, STARTS), *(people(sex, y, a) for y in YEARS)] for sex in SEXES for a in STARTS
    ]


def ages_across():
    rows = [["Population"], ["Zumbo", "Year", *(age_label(age, STARTS) for age in STARTS)]]
    return rows + [[sex, y, *(people(sex, y, a) for a in STARTS)] for sex in SEXES for y in YEARS]


def spoil_a_row(rows, generator):
    row, form = generator.choice(rows[3:-1]), generator.choice(["12o4", "{}-", "({})", "~{}", "see note"])
    row[2:] = [form.format(cell) for cell in row[2:]]


def blank_a_heading(rows, generator):
    rows[1][generator.randrange(3, len(rows[1]) - 1)] = ""


def garble_a_label(rows, generator):
    generator.choice(rows[2:])[1] = "Kwarra"


@pytest.mark.parametrize("damage", [spoil_a_row, blank_a_heading, garble_a_label])
@pytest.mark.parametrize("layout", [ages_down, ages_across])
@pytest.mark.parametrize("seed", range(6))
def test_nothing_is_lost_in_silence(read, layout, damage, seed):
    whole = {(sex, year, age, people(sex, year, age)) for sex in SEXES for year in YEARS for age in STARTS}
    rows = layout()
    assert found(read(text_of(rows, ";")), "sex", "year", "age") == whole
    damage(rows, random.Random(seed))
    try:
        reading = read(text_of(rows, ";"))
    except InputError:
        return
    assert warnings_of(reading) or found(reading, "sex", "year", "age") == whole


@pytest.mark.parametrize("age", [1, 2, 40, 88])
def test_a_life_table_that_skips_an_age_is_refused(read, age):
    rows = [row for row in enumerate(RISKS) if row[0] != age]
    with pytest.raises(InputError, match=f"age {age} is missing"):
        read(text_of([["age", "qx"], *rows]))


def test_survivors_may_come_at_any_steps(read):
    survivors = {age: 100_000 - age**2 for age in range(90) if age != 40}
    assert found(read(text_of([["age", "lx"], *survivors.items()])), "age") == set(survivors.items())


@pytest.mark.parametrize("age", [40, 89])
def test_a_life_tables_row_with_a_garbled_age_is_refused(read, age):
    rows = [["Kwarra" if at == age else at, risk] for at, risk in enumerate(RISKS)]
    with pytest.raises(InputError, match="'Kwarra' is not understood"):
        read(workbook({"S": [["age", "qx"], *rows]}))


@pytest.mark.parametrize(
    "other", [("Classification", "NUTS 2021"), ("Zumbo", "2005"), ("Statistic", "Median")]
)
def test_a_label_of_the_whole_table_changes_neither_its_year_nor_its_measure(read, other):
    rows = [[other[1], age_label(age, STARTS), n] for age, n in COUNTS["deaths", "male"].items()]
    reading = read(text_of([["Deaths, 2019"], [], [other[0], "age", "Number"], *rows], ";"))
    assert found(reading, "measure", "year", "age") == {
        ("deaths", 2019, *own) for own in COUNTS["deaths", "male"].items()
    }
