"""A life table's deaths and years lived, under the words for counts. All figures are simulated."""

import math

import pytest

from lifetab.raw.reading import InputError
from readings import figures, found, text_of, warnings_of


def columns(level):
    """By Gompertz's law, with all dead at 101."""
    lx = [100_000 * math.exp(-0.001 * age - level * (math.exp(0.09 * age) - 1)) for age in range(101)] + [0]
    return {
        "survivors": [round(n, 2) for n in lx[:-1]],
        "population": [round((lx[age] + lx[age + 1]) / 2, 2) for age in range(101)],
        "deaths": [round(lx[age] - lx[age + 1], 2) for age in range(101)],
    }


YEARS = {2000: columns(7e-4), 2001: columns(6e-4)}


def long_table(*names):
    rows = ([age, name, *(own[name][age] for own in YEARS.values())] for age in range(101) for name in names)
    return text_of([["age", "indicator", *YEARS], *rows])


@pytest.mark.parametrize("names", [("survivors", "deaths"), ("survivors", "population", "deaths")])
def test_deaths_that_are_what_survivors_lose_are_no_counts(read, names):
    rows = figures(read(long_table(*names)), "measure", "year", "age")
    assert not {row[0] for row in rows} & {"deaths", "population"}
    assert {
        ("lx", 2001, 60, YEARS[2001]["survivors"][60]),
        ("dx", 2000, 80, YEARS[2000]["deaths"][80]),
    } <= set(rows)


def test_alone_they_are_refused_until_they_are_named(read):
    with pytest.raises(InputError, match="add up to 100,000"):
        read(long_table("deaths"))
    assert ("dx", 2000, 80, YEARS[2000]["deaths"][80]) in found(
        read(long_table("deaths"), '[labels.measure]\ndeaths = "dx"'), "measure", "year", "age"
    )


def test_under_lifetabs_own_heading_they_get_a_warning(read):
    reading = read(text_of([["age", "deaths"], *enumerate(YEARS[2000]["deaths"])]))
    assert ("deaths", 80, YEARS[2000]["deaths"][80]) in found(reading, "measure", "age")
    assert "may_be_life_table" in warnings_of(reading)


@pytest.mark.parametrize("deaths", ["Deaths", "zz"])
def test_years_lived_that_are_called_a_population(read, deaths):
    own = YEARS[2000]
    reading = read(
        text_of([["Age", "qq", "Population", deaths], *zip(range(101), *own.values(), strict=True)])
    )
    assert {row for row in found(reading, "measure", "age") if row[1] == 60} == {
        (measure, 60, column[60])
        for measure, column in zip(("lx", "person_years", "dx"), own.values(), strict=True)
    }


def test_spoilt_survivors_do_not_leave_the_years_lived_as_people(read):
    with pytest.raises(InputError, match="life table"):
        read(long_table("survivors", "population", "deaths").replace("survivors,100000.0", "survivors,", 1))
