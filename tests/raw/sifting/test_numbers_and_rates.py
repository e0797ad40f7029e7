"""Counts beside their rates and other breakdowns, and rates by themselves. All figures are simulated."""

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, codes, found, simulated, text_of, warnings_of, workbook

STARTS, SEXES = (0, 1, *range(5, 90, 5)), ("male", "female")
COUNTS, AGES = simulated(STARTS, size=5), [age_label(age, STARTS) for age in STARTS]
DEATHS = {(sex, age, n) for sex in SEXES for age, n in COUNTS["deaths", sex].items()}


def rates(sex, per, counts=COUNTS):
    return {age: per * n / counts["population", sex][age] for age, n in counts["deaths", sex].items()}


def test_the_rates_of_one_sex_end_where_the_other_starts(read):
    rows = [["Deaths and death rates per 1,000"], ["Zumbo", *AGES]]
    for sex in SEXES:
        rows += [["", f"{sex}s"], ["North", *COUNTS["deaths", sex].values()]]
        rows += [["", "Death rate per thousand population"], ["North", *rates(sex, 1000).values()]]
    assert found(read(workbook({"S": rows})), "sex", "age") == DEATHS


def test_numbers_under_a_title_of_deaths_win_over_their_rates(read):
    head = [["Deaths"], ["", "Number", "", "Deaths per 100,000 population"], ["Age", *SEXES, *SEXES]]
    rows = [
        [
            label,
            *(COUNTS["deaths", sex][age] for sex in SEXES),
            *(round(rates(sex, 1e5)[age], 1) for sex in SEXES),
        ]
        for age, label in zip(STARTS, AGES, strict=True)
    ]
    assert (
        found(
            read(workbook({"S": [*head, *rows, [], ["In the text", "", "", "Value"], ["All", "", "", 7]]})),
            "sex",
            "age",
        )
        == DEATHS
    )


def test_counts_headed_as_a_country_or_a_cause_are_no_labels(read):
    rows = [["Year", "whole_country", *(f"zumbo_{age}" for age in AGES), "cause_natural"]]
    for year in range(2010, 2020):
        counts = [n + year % 10 for n in COUNTS["deaths", "male"].values()]
        rows.append([year, sum(counts), *counts, sum(counts) - 500])
    assert found(read(text_of(rows), measure="deaths"), "area", "year", "age") == {
        ("unspecified", year, age, n + year % 10)
        for year in range(2010, 2020)
        for age, n in COUNTS["deaths", "male"].items()
    }


def test_rates_per_million(read):
    rows = [["Year", *(f"Dra{age}" for age in STARTS)], [2019, *map(round, rates("male", 1e6).values())]]
    assert dict(found(read(text_of(rows), measure="mx"), "age")) == pytest.approx(rates("male", 1), abs=1e-6)


def test_rates_of_groups_beside_those_of_their_single_ages(read):
    single = rates("male", 1, simulated(range(90), size=5))
    rows = [*single.items(), *((f"{age}-{age + 4}", single[age + 2]) for age in range(0, 90, 5))]
    reading = read(text_of([["age", "mx"], *rows]))
    assert found(reading, "age") == set(single.items())
    assert "finer_ages_used" in codes(reading)


def bands_by_their_starts(starts, areas):
    counts = simulated(starts)["deaths", "male"]
    return text_of(
        [["PopName", "AgeGroup", "Deaths"], *([f"Land {a}", *own] for a in areas for own in counts.items())]
    )


@pytest.mark.parametrize(
    ("starts", "areas"),
    [((0, 1, 5, 10, 15, 20, *range(25, 95, 10)), "A"), ((0, 1, 20, *range(30, 95, 5)), "ABCDEFGHIJKL")],
)
def test_uneven_bands_by_their_starts(read, starts, areas):
    widths = {
        own[1:3] for own in found(read(bands_by_their_starts(starts, areas)), "area", "age", "age_width")
    }
    assert widths == {(a, b and b - a) for a, b in zip(starts, (*starts[1:], None), strict=True)}


def test_one_series_with_a_band_lost_is_refused(read):
    with pytest.raises(InputError, match="is missing"):
        read(bands_by_their_starts(tuple(age for age in STARTS if age != 40), "A"))


def test_a_row_that_only_says_age_heads_no_section(read):
    rows = [["Census 2022 - population"], ["Counting", "Individuals"]]
    for at in range(25):
        rows += [[], [f"Zone {at}x"], ["Sex", "Male", "Female"], ["Age"]]
        rows += [[age_label(a, STARTS), *(COUNTS["population", s][a] + at for s in SEXES)] for a in STARTS]
    assert {own[:2] for own in found(read(workbook({"S": rows})), "area", "year", "sex", "age")} == {
        (f"Zone {at}x", 2022) for at in range(25)
    }


@pytest.mark.parametrize(("whole", "is_warned"), [(3, False), (4, True)])
def test_unknown_headings_that_add_up_are_areas_without_a_warning(read, whole, is_warned):
    people = COUNTS["population", "male"].values()
    rows = [[age, whole * n, n, 2 * n] for age, n in zip(AGES, people, strict=True)]
    reading = read(text_of([["Population"], ["Age", "Utopia", "Zumbo", "Kwarra"], *rows], ";"))
    assert bool(warnings_of(reading)) == is_warned
