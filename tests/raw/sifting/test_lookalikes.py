"""Figures that could pass for counts, or for those of another year or size, and are not."""

import math
from itertools import accumulate

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, codes, found, simulated, text_of, workbook

STARTS = tuple(range(0, 90, 5))
COUNTS = simulated(STARTS)
DEATHS, PEOPLE = COUNTS["deaths", "male"], COUNTS["population", "male"]
RISKS = [round(0.0004 + 0.00004 * math.exp(0.09 * age), 5) for age in range(101)]


def by_age(*columns):
    return [[age_label(age, STARTS), *(own[age] for own in columns)] for age in STARTS]


def test_columns_of_commutation_are_not_deaths_and_people(read):
    survivors = accumulate(RISKS[:-1], lambda left, q: left * (1 - q), initial=1e5)
    discounted = [left / 1.03**age for age, left in enumerate(survivors)]
    rows = [[age, q, discounted[age], sum(discounted[age:])] for age, q in enumerate(RISKS)]
    reading = read(text_of([["Tariff 3"], ["x", "qx netto", "Dx", "Nx"], *rows]))
    assert found(reading, "measure", "age") == {("qx", age, q) for age, q in enumerate(RISKS)}


def test_deaths_that_never_fall_in_old_age_are_rates(read):
    text = text_of([["Deaths"], ["Age", "Number"], *([age, round(1e5 * q)] for age, q in enumerate(RISKS))])
    with pytest.raises(InputError, match="never fall"):
        read(text)


def test_years_left_are_not_taken_for_the_risks_that_were_asked_for(read):
    rows = [[age, q, round(80 - 0.77 * age, 2)] for age, q in enumerate(RISKS)]
    reading = read(text_of([["age", "male_prob_death", "male_years_left"], *rows]), measure="qx")
    assert found(reading, "measure", "age") == {("qx", age, q) for age, q in enumerate(RISKS)}


def test_risks_under_years_in_what_is_called_a_life_table(read):
    titles = [["Life tables, males"], ["Source: https://example.org/population/"]]
    reading = read(text_of([*titles, ["Age", 2001, 2002], *([age, q, q] for age, q in enumerate(RISKS))]))
    assert ("qx", 2002, 60, RISKS[60]) in found(reading, "measure", "year", "age")
    assert "role_from_contents" in {note.code for note in reading.notes if note.severity == "warning"}


def test_a_word_that_only_describes_some_areas_does_not_lose_them(read):
    rows = [
        [area, kind, *row]
        for area, kind in (("North", "predicted"), ("South", "reported"))
        for row in by_age(PEOPLE, DEATHS)
    ]
    reading = read(text_of([["country", "type", "age", "pop", "acm.mean"], *rows]))
    deaths = {row[1:] for row in found(reading, "measure", "area", "age") if row[0] == "deaths"}
    assert deaths == {(area, age, n) for area in ("North", "South") for age, n in DEATHS.items()}


def test_the_year_of_a_source_is_not_that_of_the_counts(read):
    titles = [["Pyramide des âges au 1er janvier 2013"], ["Source : estimations de population, fin 2012"]]
    reading = read(text_of([*titles, ["Âge", "Nombre"], *by_age(PEOPLE)]))
    assert found(reading, "year", "age") == {(2013, age, n) for age, n in PEOPLE.items()}


def test_a_sheet_that_is_named_for_the_end_of_its_period(read):
    rows = [["Life table 2017-2019"], ["Age", "qx"], *map(list, enumerate(RISKS))]
    assert {row[0] for row in found(read(workbook({"2019": rows})), "year", "age")} == {2018}


def test_a_sheets_name_in_one_word_gives_the_measure(read):
    reading = read(workbook({"DeathsMale": [["Age", "Number"], *by_age(DEATHS)]}))
    assert found(reading, "measure", "sex", "age") == {
        ("deaths", "male", age, n) for age, n in DEATHS.items()
    }


@pytest.mark.parametrize(("people", "is_doubtful"), [(4600, True), (4_600_000, False), (40, False)])
def test_a_country_with_a_thousandth_of_its_people(read, people, is_doubtful):
    rows = [["Germany", *row] for row in by_age(dict.fromkeys(STARTS, people))]
    reading = read(text_of([["Country", "Age", "Population"], *rows]))
    assert ("may_be_thousands" in codes(reading)) == is_doubtful
    assert (0, people) in found(reading, "age")


def test_deaths_and_people_that_both_have_three_decimals_may_be_thousands(read):
    thousands = [{age: n / 1000 for age, n in own.items()} for own in (PEOPLE, DEATHS)]
    assert "not_whole" in codes(read(text_of([["age", "pop", "deaths"], *by_age(*thousands)])))


def test_a_reading_with_no_known_age_is_none(read):
    with pytest.raises(InputError, match="unknown age"):
        read("age,deaths\nunknown,5")


def test_blank_survivors_between_the_last_and_a_nought(read):
    reading = read("age,lx,qx\n0,1000,0.6\n1,400,0.9975\n2,1,1\n3,,1\n4,0,1")
    assert {("lx", 2, 1), ("lx", 3, 0), ("lx", 4, 0)} <= found(reading, "measure", "age")


def test_the_first_sheet_gives_no_measure_to_a_sheet_of_migrants(read):
    table, migrants = ([["Age", "Number"], *by_age(own)] for own in (PEOPLE, COUNTS["population", "female"]))
    reading = read(workbook({"Notes": [["Population projections"]], "T1": table, "In_migration": migrants}))
    assert found(reading, "measure", "age") == {("population", age, n) for age, n in PEOPLE.items()}
    assert any("In_migration" in note.message for note in reading.notes if note.severity == "warning")


def survivors(radix):
    return [round(n) for n in accumulate(RISKS[:-1], lambda left, q: left * (1 - q), initial=radix)]


def test_a_row_for_birth_before_age_0_is_not_passed_over(read):
    rows = [
        ["Birth", 650],
        *([age, round(1e5 * q * 0.93 ** max(age - 70, 0) ** 1.3)] for age, q in enumerate(RISKS)),
    ]
    with pytest.raises(InputError, match="'Birth' is not understood"):
        read(text_of([["Age", "Deaths"], *rows]))


def test_a_tables_deaths_are_not_those_of_the_people_beside_them(read):
    left = survivors(996_605)
    rows = [[age, 9000 - 80 * age, left[age], left[age] - left[age + 1]] for age in range(100)]
    reading = read(
        text_of([["Âge", "Population observée", "Survivants (Lx)", "Décès de la table (Dx)"], *rows])
    )
    assert "deaths" not in {block.measure for block in reading.blocks}


def test_tables_that_start_from_any_number_and_chances_of_surviving(read):
    rows = [
        [name, age, survivors(radix)[age], q, round(1 - q, 5), q + 1e-7]
        for name, radix in (("Annuitants", 1_000_000), ("Insured", 987_654))
        for age, q in enumerate(RISKS)
    ]
    rows += [["Invalids", age, "", q, "", ""] for age, q in enumerate(RISKS)]
    reading = read(text_of([["tabla", "x", "lx", "qx", "px", "qx_calculado"], *rows]))
    own = {row[1:] for row in found(reading, "measure", "area", "stratum", "age") if row[0] == "qx"}
    assert own == {
        (name, "total", age, q)
        for name in ("Annuitants", "Insured", "Invalids")
        for age, q in enumerate(RISKS)
    }


def test_areas_under_a_title_of_all_causes_are_no_causes(read):
    rows = [[area, *row] for area in ("Flandre", "Wallonie") for row in by_age(DEATHS)]
    reading = read(text_of([["Décès, toutes causes de décès"], ["Zone", "Âge", "Nombre"], *rows]))
    assert {row[:2] for row in found(reading, "area", "cause", "age")} == {
        ("Flandre", None),
        ("Wallonie", None),
    }
