"""Columns of life tables under misleading names, or with a slip. All figures are simulated."""

import math

import pytest

from lifetab.raw.reading import InputError
from readings import codes, figures, text_of, warnings_of

AGES = range(101)


def table(level=1.0):
    """By age: q, l and L."""
    rows, alive = [], 1e5
    for age in AGES:
        q = round(level * (0.0005 + 0.00004 * 1.094**age), 6)
        rows.append((q, round(alive), round(alive * (1 - q / 2))))
        alive *= 1 - q
    return rows


RISKS, SURVIVORS, LIVED = map(list, zip(*table(), strict=True))


def columns(reading, field="measure"):
    found = {}
    for name, value in figures(reading, field):
        found.setdefault(name, []).append(value)
    return found


def written(headings, *values):
    return text_of([headings, *zip(AGES, *values, strict=True)])


@pytest.mark.parametrize("heading", ["Lx", "Ix", "I(x)"])
@pytest.mark.parametrize("above", [[], [["", "Grundtafel A", "", ""]]])
def test_survivors_under_other_letters(read, heading, above):
    reading = read(text_of(above) + written(["Age", heading, "qx"], SURVIVORS, RISKS))
    assert columns(reading) == {"lx": SURVIVORS, "qx": RISKS}


def test_person_years_that_are_called_survivors(read):
    headings = ["Age", "Survivors at the exact age", "Survivors between the two exact ages"]
    assert columns(read(written(headings, SURVIVORS, LIVED))) == {"lx": SURVIVORS, "person_years": LIVED}


@pytest.mark.parametrize(("measure", "chance"), [("qx", lambda q: 1 - q), ("mx", lambda m: math.exp(-m))])
def test_rates_are_known_by_the_chances_of_surviving_beside_them(read, measure, chance):
    reading = read(written(["_age", "prob", "rate"], [f"{chance(n):.6f}" for n in RISKS], RISKS))
    assert columns(reading) == {measure: RISKS}


def test_a_slip_costs_a_publishers_table_one_column(read):
    slipped = [*SURVIVORS[:70], SURVIVORS[69] + 50, *SURVIVORS[71:]]
    reading = read(written(["Exact age", "lx", "qx"], slipped, RISKS))
    assert (columns(reading), warnings_of(reading)) == ({"qx": RISKS}, {"column_left_out"})
    for headings, settings in (
        (["age", "lx", "qx"], None),
        (["Exact age", "lx", "qx"], "skip_faulty_series = false"),
    ):
        with pytest.raises(InputError, match="survivors cannot rise"):
            read(written(headings, slipped, RISKS), settings)


def test_an_open_groups_risk_of_1_among_risks_per_thousand(read):
    reading = read("age,qx (per 1000)\n0,20\n1,2\n2+,1")
    assert columns(reading) == {"qx": [0.02, 0.002, 1]}


@pytest.mark.parametrize(("women", "men"), [("0", "1"), ("1", "0")])
def test_sexes_in_unusual_codes(read, women, men):
    def both(level):
        rows = (
            [sex, age, q]
            for sex, own in ((women, 1), (men, level))
            for age, (q, _, _) in enumerate(table(own))
        )
        return text_of([["sex", "age", "qx"], *rows])

    reading = read(both(1.5))
    assert (columns(reading, "sex")["female"], warnings_of(reading)) == (RISKS, {"sex_from_contents"})
    with pytest.raises(InputError, match="the sex"):
        read(both(1.02))


@pytest.mark.parametrize("filler", [0, ""])
def test_years_whose_tables_all_begin_in_one_year_are_of_birth(read, filler):
    def cohort(born):
        first = 2000 - born
        return [filler] * first + [round(1e5 * n / SURVIVORS[first]) for n in SURVIVORS[first:]]

    years = range(1960, 1975)
    reading = read(written(["Age", *years], *map(cohort, years)), measure="lx")
    assert columns(reading, "stratum") == {f"birth cohort {y}": cohort(y)[2000 - y :] for y in years}
    periods = read(written(["Age", *years], *[SURVIVORS] * len(years)), measure="lx")
    assert (set(columns(periods, "year")), "birth_cohorts" in codes(periods)) == (set(years), False)


@pytest.mark.parametrize(("first", "last", "is_padded"), [(30, 100, True), (0, 92, True), (3, 98, False)])
def test_noughts_that_pad_a_table_of_risks(read, first, last, is_padded):
    risks = [q * (first <= age <= last) for age, q in enumerate(RISKS)]
    reading = read(written(["age", "qx"], risks))
    assert columns(reading) == {"qx": RISKS[first : last + 1] if is_padded else risks}
    assert warnings_of(reading) == ({"noughts_as_padding"} if is_padded else set())
