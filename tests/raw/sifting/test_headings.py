"""Headings that are understood only in part, and figures that must behave like their measure."""

import math
import random
from itertools import product

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, found, simulated, text_of

STARTS = tuple(range(0, 90, 5))
COUNTS = simulated(STARTS)
MEN, WOMEN = COUNTS["population", "male"], COUNTS["population", "female"]
BOTH = {age: MEN[age] + WOMEN[age] for age in STARTS}
PEOPLE = {(sex, age, n) for sex, own in (("male", MEN), ("female", WOMEN)) for age, n in own.items()}


def down(header, *columns):
    return [*header, *([age_label(age, STARTS), *(own[age] for own in columns)] for age in STARTS)]


def shares(counts):
    return {age: round(100 * n / sum(counts.values()), 2) for age, n in counts.items()}


@pytest.mark.parametrize(
    ("form", "sexes", "ages"),
    [
        ("2019년_{}_{}", ("남", "여"), ("{}세", "{}~{}세", "{}세 이상")),
        ("est.{}.{}.2019", ("male", "female"), ("{}", "{}-{}", "{}+")),
        ("{}{}_2019", ("M", "F"), ("{}", "{:02}{:02}", "{}UP")),
        ("2019 Poblogaeth {} {}", ("Men", "Women"), ("{}", "{} i {} oed", "{} oed a throsodd")),
    ],
)
def test_year_sex_and_age_in_one_heading(read, form, sexes, ages):
    heads = [form.format(sex, age_label(age, STARTS, ages)) for sex in sexes for age in STARTS]
    rows = [["Region", *heads], ["North", *MEN.values(), *WOMEN.values()]]
    expected = {(2019, *row) for row in PEOPLE}
    assert found(read(text_of(rows), measure="population"), "year", "sex", "age") == expected


def test_starts_of_bands_after_a_letter(read):
    deaths = COUNTS["deaths", "male"]
    rows = [["year", "total", *(f"d{age}" for age in STARTS)], [2000, sum(deaths.values()), *deaths.values()]]
    assert found(read(text_of(rows), measure="deaths"), "age") == set(deaths.items())


def test_shares_and_ratios_under_unknown_or_repeated_headings_are_left_out(read):
    ratios = {age: round(100 * MEN[age] / WOMEN[age]) for age in STARTS}
    header = [["", "Nifer", "", "Canran", "", "Cymhareb"], ["Age", "Men", "Women", "Men", "Women", ""]]
    for rows in (header, [[*header[1][:-1], "Cymhareb"]]):
        text = text_of(down(rows, MEN, WOMEN, shares(MEN), shares(WOMEN), ratios))
        reading = read(text, measure="population")
        assert found(reading, "sex", "age") == PEOPLE
        assert any("Cymhareb" in note.message for note in reading.notes)


def test_two_different_counts_under_one_heading_are_refused(read):
    with pytest.raises(InputError, match="given twice"):
        read(text_of(down([["Age", "Men", "Men"]], MEN, WOMEN)), measure="population")


def test_the_parts_of_a_total_are_kept_under_their_own_words(read):
    header = [["Age", "Total", "Gwyn Male", "Gwyn Female"]]
    reading = read(text_of(down(header, BOTH, MEN, WOMEN)), measure="population", area="Wales")
    assert {("total", "total"), ("Gwyn", "male"), ("Gwyn", "female")} >= {
        row[:2] for row in found(reading, "stratum", "sex", "age")
    }


def test_a_small_part_is_not_read_while_the_whole_is_left_out(read):
    few = {age: n // 20 for age, n in BOTH.items()}
    header = [["", "", "Dyddiad geni"], ["Age", "Nifer Men", "Nifer Men"]]
    with pytest.raises(InputError):
        read(text_of(down(header, few, BOTH)), measure="population")


def test_a_total_over_years_is_not_a_year(read):
    later = {age: n + 9 for age, n in MEN.items()}
    sums = {age: MEN[age] + later[age] for age in STARTS}
    text = "Population\n" + text_of(down([["Age", "y2002", "y2003", "Grand Total"]], MEN, later, sums))
    assert {row[0] for row in found(read(text), "year", "age")} == {2002, 2003}


@pytest.mark.parametrize(
    "heading", ["Deaths week 12", "Deaths January", "Deaths first half", "Expected deaths"]
)
def test_words_that_make_deaths_something_else_are_not_passed_over(read, heading):
    with pytest.raises(InputError):
        read(text_of(down([["Age", heading]], COUNTS["deaths", "male"])))


def test_words_for_some_people_name_a_stratum(read):
    reading = read(text_of(down([["Age", "Deaths care homes"]], COUNTS["deaths", "male"])))
    assert {row[0] for row in found(reading, "stratum", "age")} == {"care homes"}


def test_a_heading_can_say_that_a_period_is_averaged(read):
    for heading, years in (("Average deaths 2015-2019", None), ("Deaths 2015-2019", 5)):
        assert found(read(f"age,{heading}\n0+,70"), "year", "period_years") == {(2017, years, 70)}


def test_tables_side_by_side_with_labels_of_their_own(read):
    rows = [["Sex", "Oed", 2019, "", "Sex", "Oed", 2020]]
    rows += [
        ["Men", age_label(a, STARTS), MEN[a], "", "Women", age_label(a, STARTS), WOMEN[a]] for a in STARTS
    ]
    expected = {(2019 + (sex == "female"), sex, age, n) for sex, age, n in PEOPLE}
    assert found(read(text_of(rows), measure="population"), "year", "sex", "age") == expected


def life_table(level, starts):
    """From a Gompertz-Makeham law, with the years lived summed over hundredths of a year."""

    def alive(age):
        return 100_000 * math.exp(-level * (0.001 * age + 0.0004 * math.expm1(0.095 * age)))

    ends = [*starts[1:], 125]
    lived = [
        sum(alive(a + (n + 0.5) / 100) for n in range(100 * (b - a))) / 100
        for a, b in zip(starts, ends, strict=True)
    ]
    lx = list(map(alive, starts))
    dx = [a - b for a, b in zip(lx, [*lx[1:], 0], strict=True)]
    above = [sum(lived[at:]) for at in range(len(lx))]
    return {
        "lx": [round(n) for n in lx],
        "dx": [round(n) for n in dx],
        "qx": [round(d / n, 5) for d, n in zip(dx, lx, strict=True)],
        "mx": [round(d / n, 5) for d, n in zip(dx, lived, strict=True)],
        "person_years": [round(n) for n in lived],
        "person_years_above": [round(n) for n in above],
        "ex": [round(t / n, 2) for t, n in zip(above, lx, strict=True)],
    }


def test_a_life_table_in_unknown_words_is_known_by_its_identities(read):
    grids = [0, 1, *range(5, 100, 5)], list(range(101))
    for seed, starts in product(range(6), grids):
        rng = random.Random(seed)
        tables = {
            "female": life_table(rng.uniform(0.6, 1), starts),
            "male": life_table(rng.uniform(1.2, 2), starts),
        }
        others = rng.sample(sorted(tables["male"].keys() - {"lx"}), rng.randint(1, 6))
        columns = [(sex, measure) for sex in tables for measure in ("lx", *others)]
        rng.shuffle(columns)
        per = {"qx": rng.choice([1, 1000])}
        names = dict(
            zip(tables["male"], ("alffa", "beta", "gama", "delta", "zeta", "theta", "iota"), strict=True)
        )
        rows = [["Age", *(f"{names[measure]} {sex}" for sex, measure in columns)]]
        rows += [
            [age, *(round(tables[s][m][at] * per.get(m, 1), 5) for s, m in columns)]
            for at, age in enumerate(starts)
        ]
        read_back = {row[:3]: row[3] for row in found(read(text_of(rows)), "sex", "measure", "age")}
        expected = {(s, m, age): tables[s][m][at] for s, m in columns for at, age in enumerate(starts)}
        assert read_back == pytest.approx(expected), (seed, len(starts))


def test_survivors_alone_are_a_guess_unless_they_are_asked_for_as_people(read):
    starts = list(range(101))
    text = text_of([["Age", "Tabl"], *zip(starts, life_table(1, starts)["lx"], strict=True)])
    assert "role_from_contents" in {note.code for note in read(text).notes if note.severity == "warning"}
    assert {row[0] for row in found(read(text, measure="population"), "measure", "age")} == {"population"}


def test_actuaries_letters_and_the_codes_of_the_sexes(read):
    starts = list(range(101))
    women, men = life_table(0.8, starts)["qx"], life_table(1.5, starts)["qx"]
    expected = {("female", 40, women[40]), ("male", 40, men[40])}
    assert expected <= found(
        read(text_of([["Age", "q_x", "q_y"], *zip(starts, men, women, strict=True)])), "sex", "age"
    )

    def coded(first, second):
        rows = [[code, age, q] for code, own in ((1, first), (2, second)) for age, q in enumerate(own)]
        return text_of([["sex", "age", "qx"], *rows])

    assert expected <= found(read(coded(men, women)), "sex", "age")
    with pytest.raises(InputError, match="sex '1' is not understood"):
        read(coded(women, men))


def test_shares_with_a_blank_are_still_no_counts(read):
    text = text_of(
        down([["Age", "Nifer Men", "Nifer Women", "Canran Men"]], MEN, WOMEN, shares(MEN) | {0: ""})
    )
    assert found(read(text, measure="population"), "sex", "age") == PEOPLE


def test_years_tell_apart_columns_with_different_words(read):
    later = {age: n + 9 for age, n in MEN.items()}
    text = text_of(down([["Age", "cyfrifiad 2010", "rhagolwg 2020"]], MEN, later))
    assert {(2010, "total", 0, MEN[0]), (2020, "total", 0, later[0])} <= found(
        read(text, measure="population"), "year", "stratum", "age"
    )


def test_an_expectation_of_life_of_100_is_not_survivors(read):
    rows = [[age, *(round(max(e - 0.98 * age, 2), 1) for e in (99.1, 99.4, 99.7, 100))] for age in range(101)]
    with pytest.raises(InputError):
        read(text_of([["Age", 2056, 2057, 2058, 2059], *rows]))


def test_a_census_beside_yearly_estimates_is_left_out(read):
    census = {age: n + 5 for age, n in MEN.items()}
    heads = ["Age", *(f"POPESTIMATE{year}" for year in range(2007, 2010)), "CENSUS2010POP", "POPESTIMATE2010"]
    reading = read(text_of(down([heads], MEN, MEN, MEN, census, MEN)))
    assert found(reading, "year", "age") == {
        (year, *row) for year in range(2007, 2011) for row in MEN.items()
    }
    assert any("CENSUS2010POP" in note.message for note in reading.notes if note.severity == "warning")
