"""When a fault refuses a table, and when it costs only its series."""

import numpy as np
import pytest

from lifetab.raw.reading import InputError
from readings import age_label, codes, found, simulated, text_of

STARTS = tuple(range(0, 90, 5))
DEATHS = simulated(STARTS)["deaths", "male"]
TOTAL, YEARS = sum(DEATHS.values()), range(2000, 2020)


def by_years(errors, years=YEARS):
    """`errors` are taken from the totals of some years."""
    rows = [[age_label(age, STARTS), *[n] * len(years)] for age, n in DEATHS.items()]
    return text_of(
        [["Deaths"], ["Age", *years], *rows, ["Total", *(TOTAL - errors.get(y, 0) for y in years)]]
    )


def years_of(reading):
    return {year for year, _, _ in found(reading, "year", "age")}


def test_a_few_faulty_series_among_many_are_left_out_and_named(read):
    text = by_years({2003: 900, 2011: 700})
    reading = read(text)
    assert years_of(reading) == set(YEARS) - {2003, 2011}
    assert any("2003" in note.message for note in reading.notes if note.severity == "warning")
    with pytest.raises(InputError, match="2003"):
        read(text, "skip_faulty_series = false")


@pytest.mark.parametrize(("faulty", "years"), [(YEARS[:5], YEARS), (YEARS[:1], YEARS[:9])])
def test_many_faults_or_few_series_refuse_the_table(read, faulty, years):
    with pytest.raises(InputError, match="add up to"):
        read(by_years(dict.fromkeys(faulty, 900), years))


def test_a_table_under_lifetabs_own_headings_is_refused_for_one_fault(read):
    rows = [[year, age_label(age, STARTS), n] for year in YEARS for age, n in DEATHS.items()]
    with pytest.raises(InputError, match="2000"):
        read(text_of([["year", "age", "deaths"], *rows[:3], *rows[4:]]))


def test_a_total_that_is_off_by_little_among_many_keeps_its_series_with_a_warning(read):
    reading = read(by_years({2003: TOTAL // 300}))
    assert years_of(reading) == set(YEARS)
    assert any("2003" in note.message for note in reading.notes if note.severity == "warning")


def test_counts_that_are_perturbed_and_never_1_or_2_need_not_make_their_total(read):
    counts = np.random.default_rng(1).integers(3, 7, 90).tolist()

    def table(last):
        rows = [*enumerate(counts), ["90+", last], ["Total", sum(counts) + last - 12]]
        return text_of([["Age", "Deaths"], *rows])

    assert found(read(table(3)), "age") == {*enumerate(counts), (90, 3)}
    with pytest.raises(InputError, match="add up to"):
        read(table(2))


def test_omitted_ages_are_noughts_where_most_totals_bear_it_out(read):
    counts = {age: 20 + age for age in range(40)} | {41: 50}
    rows = [[age, *[n] * len(YEARS)] for age, n in [*counts.items(), (42, 0)]]
    totals = [sum(counts.values()) - 300 * (year == 2005) for year in YEARS]
    reading = read(text_of([["Deaths"], ["Age", *YEARS], *rows, ["Total", *totals]]))
    assert (2000, 40, 0) in found(reading, "year", "age")
    assert 2005 not in years_of(reading)
    assert "zeros_omitted" in codes(reading)


def test_sex_9_beside_1_and_2_is_unknown(read):
    counts = simulated(STARTS)
    by_code = {1: counts["deaths", "male"], 2: counts["deaths", "female"], 9: dict.fromkeys(STARTS, 1)}
    rows = [[code, age_label(age, STARTS), n] for code, own in by_code.items() for age, n in own.items()]
    reading = read(text_of([["Sexo", "Edad", "Defunciones"], *rows]))
    assert {row for row in found(reading, "sex", "age") if row[1] == 85} == {
        (sex, 85, counts["deaths", sex][85]) for sex in ("male", "female")
    }
    assert "unknown_sex" in codes(reading)


def test_the_total_over_a_table_of_adults_may_include_the_young(read):
    rows = [[age_label(age, STARTS), n] for age, n in DEATHS.items()]
    reading = read(text_of([["Age", "Deaths"], *rows[13:], ["Total", TOTAL]]))
    assert found(reading, "age") == {(age, n) for age, n in DEATHS.items() if age >= 65}
    assert "total_of_more_ages" in codes(reading)
    with pytest.raises(InputError, match="add up to"):
        read(text_of([["Age", "Deaths"], *rows[1:], ["Total", TOTAL]]))


def test_sexes_in_hundreds_need_not_make_their_rounded_total(read):
    rows = [[age_label(age, STARTS), 1200 + 100 * age, 1300, 2600 + 100 * age] for age in STARTS]
    text = text_of([["Population"], ["Age", "Males", "Females", "Total"], *rows])
    assert "sexes_differ" not in codes(read(text))
    assert "sexes_differ" in codes(read(text.replace(",1300,", ",1000,")))
