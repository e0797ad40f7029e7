"""Roles that only the contents show."""

import math
from datetime import date

import pytest

from lifetab.raw.reading import InputError, NotCounts
from readings import age_label, codes, found, simulated, text_of

STARTS = (0, 1, *range(5, 90, 5))
COUNTS = simulated(STARTS)
DEATHS, PEOPLE = COUNTS["deaths", "female"], COUNTS["population", "female"]
BOTH = {(m, age, n) for m, own in (("deaths", DEATHS), ("population", PEOPLE)) for age, n in own.items()}


def table(header, *columns, before=()):
    return text_of([header, *([*before, age_label(a, STARTS), *(c[a] for c in columns)] for a in STARTS)])


def warnings(reading):
    return {note.code for note in reading.notes if note.severity == "warning"}


@pytest.mark.parametrize("names", [("D", "N"), ("marw", "pobl"), ("deaths", "denominator"), ("y", "pop")])
def test_the_pair_whose_ratio_is_a_death_rate(read, names):
    rates = {age: DEATHS[age] / PEOPLE[age] for age in STARTS}
    reading = read(table(["age", names[1], names[0], "logmx"], PEOPLE, DEATHS, rates))
    assert found(reading, "measure", "age") == BOTH
    assert "role_from_contents" in warnings(reading)


def test_two_columns_that_could_be_the_people_are_left_out_and_named(read):
    reading = read(table(["age", "deaths", "pop low", "pop high"], DEATHS, PEOPLE, PEOPLE))
    assert found(reading, "measure") == {("deaths", n) for n in DEATHS.values()}
    assert any("pop low, pop high" in note.message for note in reading.notes if note.severity == "warning")


def test_a_guess_yields_to_the_settings(read):
    reading = read(table(["age", "D", "N"], DEATHS, PEOPLE), '[columns]\nD = "deaths"\nN = "exposure"')
    assert {measure for measure, _ in found(reading, "measure")} == {"deaths", "exposure"}
    assert not warnings(reading)


def test_unknown_words_are_passed_over_but_a_disease_is_not_all_deaths(read):
    assert "role_from_contents" in warnings(read(table(["age", "deaths certified"], DEATHS)))
    reading = read(table(["age", "cancer deaths"], DEATHS))
    assert {row[0] for row in found(reading, "stratum", "age")} == {"some causes only"}


def test_unknown_headings_are_areas_only_if_all_have_the_shape(read):
    text = table(["age", "Alba", "Cymru"], DEATHS, COUNTS["deaths", "male"])
    with pytest.raises(InputError, match="may be sexes"):
        read(text, measure="deaths")
    reading = read(text, measure="deaths", sex="total")
    assert ("Alba", 0, DEATHS[0]) in found(reading, "area", "age")
    shares = {age: 100 * n / sum(PEOPLE.values()) for age, n in PEOPLE.items()}
    reading = read(table(["age", "Alba", "Cymru"], PEOPLE, shares), measure="population")
    assert found(reading, "age") == set(PEOPLE.items())


def test_codes_beside_labels_and_areas_of_one_name(read):
    rows = [["SEX", "Sex", "Place no", "Town", "age", "deaths"]]
    for code, town in (
        (11, "Newport"),
        (12, "Newport"),
        (13, "Bath"),
        (14, "Ely"),
        (15, "Wells"),
        (16, "Rye"),
    ):
        rows += [
            [s, sex, code, town, age, code] for s, sex in enumerate(("Male", "Female")) for age in ("0", "1+")
        ]
    areas = {row[:2] for row in found(read(text_of(rows)), "area", "sex", "age")}
    assert {("Newport (11)", "male"), ("Newport (12)", "female"), ("Bath", "male")} <= areas


def test_a_flag_does_not_hide_a_row_that_is_given_twice(read):
    text = table(["state of it", "age", "deaths"], DEATHS, before=["final"]).replace("state of it", "flag")
    with pytest.raises(InputError, match="twice"):
        read(text + "provisional,85+,5\n")


def test_figures_must_look_like_their_measure(read):
    with pytest.raises(InputError, match="shape of population"):
        read("Deaths by age\n" + table(["age", "value"], PEOPLE))
    assert "unlike_measure" in warnings(read(table(["age", "value"], PEOPLE), measure="deaths"))
    with pytest.raises(InputError, match="Check the headings"):
        read(table(["age", "deaths", "population"], PEOPLE, DEATHS))
    shares = {age: round(100 * n / sum(PEOPLE.values()), 2) for age, n in PEOPLE.items()}
    rates = {age: round(DEATHS[age] / PEOPLE[age], 5) for age in STARTS}
    for values, said in ((shares, "shares"), (rates, "rates"), (dict.fromkeys(STARTS, 54), "every age")):
        with pytest.raises(NotCounts, match=said):
            read(table(["age", "value"], values), measure="population")


@pytest.mark.parametrize(
    "spoil",
    [lambda age, n: n * (age > 0), lambda age, n: round(n / 1500), lambda age, n: round(0.6 * n)],
    ids=["no infants", "a town", "incomplete"],
)
def test_defective_counts_load_without_a_warning(read, spoil):
    deaths = {age: spoil(age, n) for age, n in DEATHS.items()}
    assert not warnings(read(table(["age", "deaths", "population"], deaths, PEOPLE)))
    assert not warnings(read(table(["age", "value"], deaths), measure="deaths"))


def test_two_censuses_side_by_side(read):
    later = {age: n + 7 for age, n in PEOPLE.items()}
    years = [dict.fromkeys(STARTS, year) for year in (1990, 2000)]
    reading = read(table(["age", "pop1", "pop2", "deaths", "year1", "year2"], PEOPLE, later, DEATHS, *years))
    assert {row for row in found(reading, "age", "measure", "year") if row[0] == 0} == {
        (0, "population", 1990, PEOPLE[0]),
        (0, "population", 2000, PEOPLE[0] + 7),
        (0, "deaths", 1995, DEATHS[0]),
    }
    assert "between_censuses" in codes(reading)


def test_a_column_of_units_under_any_name(read):
    assert found(read("age,Unit,Power,population\n0+,Persons,thousands,1.5"), "age") == {(0, 1500)}
    with pytest.raises(NotCounts):
        read("age,Basis,value\n0+,Rate,1.5", measure="deaths")


def test_a_number_that_is_the_same_at_every_age_counts_nobody(read):
    rows = [
        [code, name, age_label(a, STARTS), PEOPLE[a]] for code, name in ((20, "A"), (40, "B")) for a in STARTS
    ]
    reading = read(text_of([["Kod", "Nazwa", "Wiek", "Liczba"], *rows]), measure="population")
    assert found(reading, "area", "age") == {(name, a, n) for name in "AB" for a, n in PEOPLE.items()}


def test_unheaded_codes_before_their_labels(read):
    text = (
        "Deaths\n,,,,0-14,15+\n2019,2019,1,Male,3,40\n,,2,Female,2,41\n2020,2020,1,Male,4,42\n,,2,Female,1,43"
    )
    assert {(2019, "female", 15, 41), (2020, "male", 0, 4)} <= found(read(text), "year", "sex", "age")


def test_sections_that_are_headed_by_their_totals(read):
    text = (
        "Population at the end of the year\nAge,2019,2020 1,2018\nMales,6,9,6\n0,1,2,1\n1,2,3,2\n2+,3,4,3\n"
    )
    text += "Females,60,90,60\n0,10,20,10\n1,20,30,20\n2+,30,40,30\n"
    assert ("female", date(2020, 12, 31), 2, 40) in found(read(text), "sex", "date", "age")
    with pytest.raises(InputError, match="add up to 90"):
        read(text.replace("60,90", "60,99"))


def test_years_of_life_are_not_guessed_to_be_ages(read):
    rows = [[age, n] for age, n in simulated(range(90))["deaths", "male"].items()]
    assert (0, rows[0][1]) in found(read(text_of([["oed", "deaths"], *rows])), "age")
    with pytest.raises(InputError, match="no column is headed age"):
        read(text_of([["year_of_life", "deaths"], *([age + 1, n] for age, n in rows)]))


@pytest.mark.parametrize("names", [("l(x)", "d(x)"), ("goroeswyr", "marw")])
def test_a_life_tables_survivors_and_deaths_are_no_counts(read, names):
    lx = {age: round(100_000 * math.exp(-((age / 80) ** 6) - age / 1000)) for age in range(101)}
    text = text_of([["age", *names], *([age, n, n - lx.get(age + 1, 0)] for age, n in lx.items())])
    for measure in (None, "deaths"):
        assert {row[0] for row in found(read(text, measure=measure), "measure", "age")} == {"lx", "dx"}


def test_what_is_left_of_a_heading_is_not_taken_for_an_age(read):
    with pytest.raises(InputError):
        read("year,UN_population_world\n2000,500\n2001,600")


def test_other_counts_that_rise_with_age_are_not_taken_for_deaths(read):
    rising = {age: round(n * (0.001 + (age / 150) ** 4)) for age, n in PEOPLE.items()}
    for name, values in (("expected", DEATHS), ("anabl", {0: 0, 1: 0} | {a: rising[a] for a in STARTS[2:]})):
        reading = read(table(["age", "population", name], PEOPLE, values))
        assert {row[0] for row in found(reading, "measure", "age")} == {"population"}
