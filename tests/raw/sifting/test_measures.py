"""What figures count, and in which unit, where no heading says so."""

import math

import pytest

from lifetab.raw.reading import InputError, NotCounts
from readings import age_label, codes, figures, found, simulated, text_of, workbook

STARTS = tuple(range(0, 90, 5))
DEATHS = simulated(STARTS)["deaths", "male"]
ROWS = [[age_label(age, STARTS), n, n + 1] for age, n in DEATHS.items()]


def risks(level, oldest):
    """By Gompertz's law."""
    return {age: 1 - math.exp(-0.0003 - level * math.exp(0.1 * age)) for age in range(oldest + 1)}


def test_the_label_of_the_total_names_the_measure(read):
    total = sum(DEATHS.values())
    reading = read(text_of([["Age", 2001, 2002], ["All deaths", total, total + len(ROWS)], *ROWS]))
    assert ("deaths", 2001, 85, DEATHS[85]) in found(reading, "measure", "year", "age")


def test_the_first_sheet_names_the_measure_of_the_others(read):
    table = [["Age", 2001, 2002], *ROWS]
    reading = read(workbook({"Contents": [["Deaths by age"], ["Table 1"]], "Table 1": table}))
    assert ("deaths", 2002, 0, DEATHS[0] + 1) in found(reading, "measure", "year", "age")
    with pytest.raises(InputError, match="--measure"):
        read(workbook({"Contents": [["Deaths and population by age"]], "Table 1": table}))


@pytest.mark.parametrize(
    ("per", "level", "oldest"), [(1000, 3e-5, 100), (100_000, 3e-5, 100), (1000, 6e-6, 120), (1, 6e-6, 120)]
)
def test_the_unit_of_risks_by_their_size(read, per, level, oldest):
    q = risks(level, oldest)
    reading = read(text_of([["age", "qx"], *([age, f"{per * n:.10f}"] for age, n in q.items())]))
    assert dict(figures(reading, "age")) == pytest.approx(q, rel=1e-5)
    assert ("role_from_contents" in codes(reading)) == (per > 1)


def test_risks_in_a_unit_that_their_size_does_not_show_are_refused(read):
    with pytest.raises(InputError, match="--per"):
        read(text_of([["age", "qx"], *([age, f"{10_000 * n:.4f}"] for age, n in risks(2e-5, 100).items())]))


def test_a_scale_of_improvement_is_no_life_table(read):
    rows = [[age, f"{0.01 * math.sin(age / 9):.5f}"] for age in range(20, 100)]
    with pytest.raises(NotCounts):
        read(text_of([["Age", "Males"], *rows]), measure="qx")


def test_a_dash_among_the_smallest_rates_is_nought(read):
    rates = {age: f"{1000 * 3e-5 * math.exp(0.095 * age):.1f}" for age in STARTS} | {0: "0.6"}
    rows = [
        ["Death rates per 1,000"],
        ["Age", "Males"],
        *([age_label(a, STARTS), m] for a, m in rates.items()),
    ]
    text = text_of(rows).replace("5-9,0.0", "5-9,-")
    reading = read(text)
    assert dict(figures(reading, "age")) == pytest.approx({age: float(m) / 1000 for age, m in rates.items()})
    assert "dash_as_zero" in codes(reading)
    with pytest.raises(InputError):
        read(text.replace(f"50-54,{rates[50]}", "50-54,-"))


def test_numbers_under_the_name_of_a_date_are_never_areas(read):
    rows = [[serial, age, n + serial % 7] for serial in (44224, 44255) for age, n, _ in ROWS]
    with pytest.raises(InputError, match="'44224' is not understood"):
        read(text_of([["date", "age", "deaths"], *rows]))


def test_an_unknown_word_beside_one_sex_is_not_left_out(read):
    rows = [[sex, age, n] for sex in ("male", "dusodue") for age, n, _ in ROWS]
    with pytest.raises(InputError, match="'dusodue' is not understood"):
        read(text_of([["sex", "age", "deaths"], *rows]))


def test_residents_are_people_only_if_nothing_else_is_named(read):
    people = simulated(STARTS)["population", "male"]
    rows = [[age_label(age, STARTS), n, n + 1] for age, n in people.items()]
    for title, measure, own in (("Residents", "population", rows), ("Deaths of residents", "deaths", ROWS)):
        reading = read(text_of([[f"{title} by age"], ["Age", 2001, 2002], *own]))
        assert {block.measure for block in reading.blocks} == {measure}


def test_births_for_every_hundred_women_are_no_counts(read):
    ages = ["15-24", "25-29", "30-34", "35-39", "40-49", "50+"]
    rows = [["", "Births per 100 women"], ["Year", *ages], [2002, 3.3, 13, 11.6, 5.2, 0.6, 0.1]]
    with pytest.raises(InputError):
        read(text_of([*rows, [2003, 3.2, 12.9, 12, 5.6, 0.7, 0.1]]))


def test_an_index_for_one_group_of_ages_is_no_count(read):
    with pytest.raises(NotCounts, match="an index"):
        read("Births\nYear,Women aged 15-49,Women aged 20-39\n2002,100,100\n2003,100.1,99.9")


@pytest.mark.parametrize("youngest", [0, 65])
def test_deaths_under_an_unknown_word_beside_each_group_of_people(read, youngest):
    counts = simulated(range(101))
    people, deaths = (counts[measure, "male"] for measure in ("population", "deaths"))
    rows = [
        [age, scheme, people[age] * size, deaths[age] * size]
        for scheme, size in (("north", 2), ("south", 3))
        for age in range(youngest, 100)
    ]
    reading = read(text_of([["age", "scheme", "pop", "zz"], *rows]))
    assert found(reading, "measure", "area", "age") == {
        (measure, row[1], row[0], row[at])
        for row in rows
        for measure, at in (("population", 2), ("deaths", 3))
    }


def test_a_lone_dx_is_deaths_only_if_it_has_their_shape(read):
    def table(values):
        return text_of(
            [["x", "Dxm", "Dxf", "Dx"], *([row[0], n, n, 2 * n] for row, n in zip(ROWS, values, strict=True))]
        )

    assert found(read(table(DEATHS.values())), "measure", "sex", "age") == {
        ("deaths", sex, age, times * n)
        for age, n in DEATHS.items()
        for sex, times in (("male", 1), ("female", 1), ("total", 2))
    }
    with pytest.raises(InputError):
        read(table([round(97_000 * 0.96**age) for age in STARTS]))


def test_risks_that_end_in_one_under_a_note_on_exposure_are_no_running_share(read):
    def table(values):
        return text_of(
            [["Based on the exposure of insured lives"], [], ["Age", "Ultimate"], *enumerate(values)]
        )

    risks = [round(min(0.0004 + 0.00003 * 1.092**age, 0.8), 6) for age in range(120)] + [1]
    assert found(read(table(risks)), "measure", "age") == {("qx", age, q) for age, q in enumerate(risks)}
    with pytest.raises(InputError):
        read(table([round(1 - 0.5 ** ((age / 78) ** 7), 4) for age in range(121)]))


def test_a_comma_alone_is_a_missing_figure(read):
    reading = read("Age group;Deaths 2000;Deaths 2001\n" + "".join(f"{age};{n};,\n" for age, n, _ in ROWS))
    assert found(reading, "year", "age") == {(2000, age, n) for age, n in DEATHS.items()}
