"""What must not pass for deaths from all causes, and what is their total. All figures are simulated."""

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, codes, figures, found, simulated, text_of, warnings_of, workbook

STARTS = (0, 1, *range(5, 90, 5))
COUNTS, AGES = simulated(STARTS), [age_label(age, STARTS) for age in STARTS]
DEATHS, PEOPLE = (list(COUNTS[measure, "male"].values()) for measure in ("deaths", "population"))
SOME = "some causes only"


def by_cause(shares, heading="cause"):
    rows = (
        [cause, age, n // part] for cause, part in shares.items() for age, n in zip(AGES, DEATHS, strict=True)
    )
    return text_of([[heading, "age", "deaths"], *rows])


def strata(reading):
    return {stratum for stratum, _ in figures(reading, "stratum")}


@pytest.mark.parametrize(
    ("cause", "stratum"),
    [("Other causes", SOME), ("Ill-defined causes", SOME), ("Xyzzy", SOME), ("Samtliga orsaker", "total")],
)
def test_one_cause_alone(read, cause, stratum):
    assert strata(read(by_cause({cause: 1}))) == {stratum}


def test_codes_with_decimals_are_causes_under_any_heading(read):
    assert strata(read(by_cause({"E24.4": 9, "G31.2": 7, "K70.1": 5}, "Kod"))) == {SOME}


@pytest.mark.parametrize("inner", ["C00-C97 Tumörer", "C00 - C97 Tumörer"])
def test_the_total_is_known_by_its_codes(read, inner):
    reading = read(by_cause({"A00–Y98 Dödsorsaker": 1, inner: 4, "I00-I99 Kärl": 3}))
    assert (strata(reading), sum(n for (n,) in figures(reading))) == ({"total"}, sum(DEATHS))


def test_a_publishers_causes_that_cross_leave_their_total(read):
    shares = {"Total": 1, "C00-C50": 5, "C40-C97": 6}
    reading = read(by_cause(shares, "Cause of death"))
    assert (found(reading, "age"), "nested_causes" in codes(reading)) == (
        set(zip(STARTS, DEATHS, strict=True)),
        True,
    )
    with pytest.raises(InputError, match="overlap"):
        read(by_cause(shares))


def test_deaths_written_again_beside_each_cause_do_not_count_many_times(read):
    shares = {"cancer": 1, "stroke": 1, "other causes": 1}
    with pytest.raises(InputError, match="every cause has the same deaths"):
        read(by_cause(shares, "Cause of death"))
    assert "causes_alike" in warnings_of(read(by_cause(shares)))


@pytest.mark.parametrize(
    ("title", "stratum"), [("Falls (ICD-10 W00–W19)", SOME), ("Whole list (ICD-10 A00–Y98)", "total")]
)
def test_codes_in_a_title(read, title, stratum):
    assert strata(read(text_of([[title], [], ["age", "deaths"], *zip(AGES, DEATHS, strict=True)]))) == {
        stratum
    }


def test_the_rates_of_one_disease_are_no_life_table_of_all(read):
    rates = [
        ["Age", "Males"],
        *([age, f"{2e4 * d / p:.1f}"] for age, d, p in zip(AGES, DEATHS, PEOPLE, strict=True)),
    ]
    reading = read(text_of([["Diabetes death rates per 100,000"], [], *rates]))
    assert (strata(reading), warnings_of(reading)) == ({SOME}, {"some_causes"})


@pytest.mark.parametrize(("share", "warnings"), [(1, set()), (0.4, set()), (0.01, {"rates_too_low"})])
def test_rates_that_are_far_too_low(read, share, warnings):
    rates = ([age, f"{share * d / p:.9f}"] for age, d, p in zip(AGES, DEATHS, PEOPLE, strict=True))
    assert warnings_of(read(text_of([["age", "mx"], *rates]))) == warnings


def test_another_statistic_among_measures_is_no_stratum_of_deaths(read):
    rows = [
        [kind, age, times * n]
        for kind, times in (("Cases", 9), ("Deaths", 1))
        for age, n in zip(AGES, DEATHS, strict=True)
    ]
    reading = read(text_of([["Measure", "Age", "Value"], *rows]))
    assert found(reading, "stratum", "age") == {("total", *row) for row in zip(STARTS, DEATHS, strict=True)}


@pytest.mark.parametrize(
    ("name", "is_other"),
    [("Excess deaths", True), ("Expected", True), ("Covid", True), ("Cumulative", True), ("Table 2", False)],
)
def test_a_sheet_whose_name_makes_its_deaths_something_else(read, name, is_other):
    sheet = [["Age", 2020, 2021], *([age, n, n + 1] for age, n in zip(AGES, DEATHS, strict=True))]
    assert warnings_of(read(workbook({name: sheet}), measure="deaths")) == (
        {"title_differs"} if is_other else set()
    )
