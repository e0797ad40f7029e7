"""Habits of offices that once cost a sex, an area or a whole file. All figures are simulated."""

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, found, simulated, text_of, warnings_of, workbook

STARTS, SEXES = tuple(range(0, 105, 5)), ("male", "female")
COUNTS, AGES = simulated(STARTS, size=5), [age_label(age, STARTS) for age in STARTS]
MALES, FEMALES = (list(COUNTS["population", sex].values()) for sex in SEXES)
PEOPLE = {(sex, age, n) for sex in SEXES for age, n in COUNTS["population", sex].items()}


def by_sex(reading):
    return {row for row in found(reading, "sex", "age") if row[0] != "total"}


@pytest.mark.parametrize("measure", ["population", "deaths"])
def test_groups_numbered_from_0_are_not_taken_for_children(read, measure):
    with pytest.raises(InputError, match="the ages are codes"):
        read(text_of([["EDAT", "Valor"], *enumerate(COUNTS[measure, "male"].values())]), measure=measure)


@pytest.mark.parametrize("measure", ["population", "deaths"])
def test_a_table_of_children_is_read(read, measure):
    counts = list(simulated(range(90), size=50)[measure, "male"].items())[:21]
    assert found(read(text_of([["EDAT", "Valor"], *counts]), measure=measure), "age") == set(counts)


def test_sexes_by_age_beside_the_population_by_age(read):
    heads = [f"{name} {age}" for name in ("Hombres", "Mujeres", "Poblacion") for age in AGES]
    both = [male + female for male, female in zip(MALES, FEMALES, strict=True)]
    assert (
        by_sex(
            read(text_of([["Territorio", "CODIGO_INE2", *heads], ["Abla", 4001, *MALES, *FEMALES, *both]]))
        )
        == PEOPLE
    )


def test_a_sex_over_the_column_of_years_of_its_block(read):
    sexes = [cell for sex in SEXES for cell in (f"{sex}s", *[""] * len(AGES))]
    rows = [[year, *MALES, year, *FEMALES] for year in range(2016, 2020)]
    reading = read(workbook({"S": [["Population"], sexes, ["Year", *AGES] * 2, *rows]}))
    assert {own[1:] for own in found(reading, "year", "sex", "age") if own[0] == 2019} == PEOPLE


def test_selected_groups_under_a_heading_of_their_own(read):
    groups = {"5 to 14": (1, 3), "Under 20": (0, 4), "15 to 44": (3, 9)}
    groups |= {f"{age} and over": (age // 5, None) for age in (15, 20, 25, 60, 65, 75)}
    heads = [f"AGE!!{age} years" for age in AGES] + [f"SELECTED AGE CATEGORIES!!{name}" for name in groups]
    counts = [*MALES, *(sum(MALES[start:end]) for start, end in groups.values())]
    reading = read(text_of([["Name", *(f"Total population!!{head}" for head in heads)], ["Ohio", *counts]]))
    assert found(reading, "age") == set(COUNTS["population", "male"].items())


def test_rates_of_the_total_population_are_rates(read):
    rates = {
        age: round(1000 * n / COUNTS["population", "male"][age], 2)
        for age, n in COUNTS["deaths", "male"].items()
    }
    text = text_of([["Age-specific death rates (total population)"], ["", *AGES], [2019, *rates.values()]])
    assert dict(found(read(text), "age")) == pytest.approx({age: rate / 1000 for age, rate in rates.items()})


def test_a_part_with_the_name_of_its_whole(read):
    rows = [
        ["Busia", part, age, size * n]
        for part, size in (("All", 3), ("Busia", 1))
        for age, n in zip(AGES, MALES, strict=True)
    ]
    rows += [["Bomet", "All", age, n] for age, n in zip(AGES, MALES, strict=True)]
    reading = read(text_of([["county", "district", "age", "population"], *rows]))
    assert {(area, n) for area, age, n in found(reading, "area", "age") if age == 0} == {
        ("Busia", 3 * MALES[0]),
        ("Busia, Busia", MALES[0]),
        ("Bomet", MALES[0]),
    }


@pytest.mark.parametrize("settings", [None, "skip_faulty_series = false"])
def test_one_spoilt_figure_among_many_costs_only_its_series(read, settings):
    rows = [[f"Town {at}", age, n] for at in range(250) for age, n in zip(AGES, MALES, strict=True)]
    rows[30][2] = "15-Aug"
    text = text_of([["Town", "Age group", "Population"], *rows])
    if settings:
        with pytest.raises(InputError, match="row 32: the population '15-Aug' is not understood"):
            read(text, settings)
    else:
        assert {area for area, *_ in found(read(text), "area", "age")} == {
            f"Town {at}" for at in range(250) if at != 1
        }
        assert "no_number" in warnings_of(read(text))
