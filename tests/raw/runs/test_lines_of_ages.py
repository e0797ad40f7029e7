"""Ages, sexes and years in forms that only their whole line makes plain. All figures are simulated."""

import random

import pytest

from lifetab.raw.words.age_runs import step_as_ages
from readings import age_label, codes, found, simulated, text_of, workbook

SINGLE = simulated(range(101))
STARTS = tuple(range(0, 90, 5))
GROUPED, AGES = simulated(STARTS), [age_label(age, STARTS) for age in STARTS]


@pytest.mark.parametrize(
    "forms", [{"male": "Males ({})", "female": "Females ({})"}, {"male": "m{}", "female": "n{}"}]
)
def test_a_sex_and_an_age_in_each_heading(read, forms):
    people = {(sex, age): n for sex in forms for age, n in SINGLE["population", sex].items()}
    header = ["Area", *(forms[sex].format(age) for sex, age in people)]
    rows = [[area, *(n * size for n in people.values())] for area, size in (("North", 1), ("South", 2))]
    assert found(read(text_of([header, *rows]), measure="population"), "area", "sex", "age") == {
        (area, *key, n * size) for area, size in (("North", 1), ("South", 2)) for key, n in people.items()
    }


def test_ages_with_points(read):
    deaths = SINGLE["deaths", "male"]
    text = text_of([["Age", "Deaths"], *([f"{age}.", n] for age, n in deaths.items())])
    assert found(read(text), "age") == set(deaths.items())


@pytest.mark.parametrize("seed", range(20))
def test_the_people_of_a_hamlet_are_no_ages(seed):
    assert not step_as_ages(random.Random(seed).choices([0, 1, 2], [6, 3, 1], k=100))


@pytest.mark.parametrize("ages", [[*range(20)] * 3, [*range(85, -1, -5), *range(0, 90, 5)]])
def test_ages_may_start_again_or_turn_back(ages):
    assert step_as_ages(ages)


def test_a_year_on_the_first_of_its_sexes(read):
    rows, expected = [], set()
    for year in (2014, 2015):
        females, males = (
            [n + year % 10 for n in GROUPED["deaths", sex].values()] for sex in ("female", "male")
        )
        both = list(map(sum, zip(females, males, strict=True)))
        rows += [["Both sexes", year, *both], ["Males", "", *males], ["Females", "", *females]]
        expected |= {(year, "female", *pair) for pair in zip(STARTS, females, strict=True)}
    reading = read(text_of([["Deaths"], ["zz", "qq", *AGES], *rows]))
    assert {row for row in found(reading, "year", "sex", "age") if row[1] == "female"} == expected


def test_dashes_where_another_year_has_other_bands(read):
    people = list(GROUPED["population", "male"].values())
    rows = [[age, n, n + 1] for age, n in zip(AGES[:-2], people, strict=False)]
    rows += [["80+", "-", 5000], ["80-84", 3000, "-"], ["85+", 1900, "-"]]
    oldest = found(
        read(text_of([["Age", 1925, 1940], *rows]), measure="population"), "year", "age", "age_width"
    )
    assert {row for row in oldest if row[1] >= 80} == {
        (1925, 80, 5, 3000),
        (1925, 85, None, 1900),
        (1940, 80, None, 5000),
    }


def test_the_option_does_not_make_counts_of_a_sheet_of_percentages(read):
    deaths = GROUPED["deaths", "male"]

    def sheet(values):
        return [["zz", *(f"{age}m" for age in AGES)], ["North", *values], ["South", *(n + 1 for n in values)]]

    sheets = {"1918": sheet(deaths.values()), "PercentageExcess": sheet([100 + age / 7 for age in STARTS])}
    reading = read(workbook(sheets), measure="deaths")
    assert ({row[0] for row in found(reading, "year", "area", "age")}, "part_left_out" in codes(reading)) == (
        {1918},
        True,
    )


def test_sheets_of_one_area_share_its_name(read):
    females, males = (list(GROUPED["deaths", sex].values()) for sex in ("female", "male"))
    sexes = {"total": list(map(sum, zip(females, males, strict=True))), "males": males, "females": females}
    sheets = {
        f"{area} ({sex})": [["Age", "Deaths"], *([age, n * size] for age, n in zip(AGES, own, strict=True))]
        for area, size in (("North", 1), ("South", 2))
        for sex, own in sexes.items()
    }
    assert {row[:2] for row in found(read(workbook(sheets)), "area", "sex", "age")} == {
        (area, sex) for area in ("North", "South") for sex in ("total", "male", "female")
    }
