"""Time as it is published."""

from datetime import date, timedelta

import pytest

from lifetab.raw.reading import InputError, NotCounts
from readings import codes, found, text_of


def deaths(times, heading="year", title=""):
    rows = [f"{time};{age};{n}" for time in times for age, n in (("0-64", 2), ("65+", 30))]
    return "\n".join([title, f"{heading};age;deaths", *rows]).strip()


def old(reading):
    return {row[1:] for row in found(reading, "age", "year", "period_years") if row[0] == 65}


@pytest.mark.parametrize(
    ("times", "expected", "severity"),
    [
        (["1970-1972"], {(1971, 3, 30)}, "info"),
        (["1998/01"], {(1999, 4, 30)}, "warning"),
        (["1950-1955", "1955-1960"], {(1952, 5, 30), (1957, 5, 30)}, "warning"),
        (["2019/20"], {(2019, None, 30)}, "warning"),
        (["2018-2019", "2019-2020"], {(2018, None, 30), (2019, None, 30)}, "warning"),
    ],
)
def test_periods_and_split_years(read, times, expected, severity):
    reading = read(deaths(times))
    assert old(reading) == expected
    assert [n.severity for n in reading.notes if n.code in ("period_of_years", "split_year")] == [severity]


def test_titles_that_say_how_time_is_reckoned(read):
    assert old(read(deaths(["1970-1972"], title="Average annual deaths"))) == {(1971, None, 30)}
    for title in ("Deaths, year ended 30 June", "Deaths by financial year"):
        assert "split_year" in codes(read(deaths([2000], title=title)))
    assert "split_year" not in codes(read(deaths([2000], title="Deaths, year ended 31 December")))
    with pytest.raises(NotCounts, match="age reached"):
        read(deaths([2000], title="Deaths by age at end of year"))


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("year", [f"2021M{m:02}" for m in range(1, 13)]),
        ("period", [f"2021-{m:02}" for m in range(1, 13)]),
        ("year;month", [f"2021;{m}" for m in range(1, 13)]),
        ("year;quarter", [f"2021;Q{q}" for q in range(1, 5)]),
        ("time", [f"2021-W{w:02}" for w in range(1, 53)]),
        ("date", [date(2021, m, 1) for m in range(1, 13)]),
        ("date", [date(2021, 1, 4) + timedelta(7 * w) for w in range(52)]),
    ],
)
def test_parts_of_a_year_are_summed_if_all_are_there(read, heading, times):
    assert old(read(deaths(times, heading))) == {(2021, None, 30 * len(times))}
    reading = read(deaths([*times, str(times[0]).replace("2021", "2022")], heading))
    assert old(reading) == {(2021, None, 30 * len(times))}
    assert any("2022 has only 1 of" in note.message for note in reading.notes)
    with pytest.raises(InputError, match="calendar year"):
        read(deaths(times[1:], heading))


def test_a_total_holds_the_months_that_are_withheld_and_running_totals_are_refused(read):
    months = "year;month;age;deaths\n" + "".join(
        f"2021;{m};0+;{m % 3}\n2021;{m};unknown;x\n" for m in range(1, 13)
    )
    assert found(read(months + "2021;Total;0+;12\n2021;Total;unknown;4"), "age") == {(0, 12), (None, 4)}
    with pytest.raises(InputError, match="more than their total"):
        read(months + "2021;Total;0+;5")
    with pytest.raises(InputError, match="running totals"):
        read("year;week;age;deaths\n" + "".join(f"2021;{w};0+;{w * 9}\n" for w in range(1, 53)))


def test_a_population_is_not_summed_over_months(read):
    text = "year;month;age;deaths;population\n" + "".join(
        f"2021;{m};0+;2;{1000 + m % 2 * 10}\n" for m in range(1, 13)
    )
    assert found(read(text), "measure") == {("deaths", 24), ("population", 1005)}
    assert found(read("time;age;population\n2021-Q1;0+;5"), "date") == {(date(2021, 2, 15), 5)}


def test_a_cohorts_table_has_no_calendar_year(read):
    reading = read("Cohort life table, 1900\nage,lx\n0,1000\n1,850")
    assert {row[:2] for row in found(reading, "stratum", "year")} == {("birth cohort 1900", None)}


def test_years_of_birth_are_cohorts_only_if_they_are_followed_through_ages(read):
    census = read("cohort,age,population\n" + "".join(f"{2000 - age},{age},9\n" for age in range(5)))
    followed = read("cohort,age,deaths\n" + "".join(f"1900,{age},9\n" for age in range(5)))
    assert [{row[0] for row in found(r, "stratum", "age")} for r in (census, followed)] == [
        {"total"},
        {"birth cohort 1900"},
    ]


def test_dates_that_are_no_parts_of_a_year_are_not_summed(read):
    with pytest.raises(InputError, match="twice"):
        read("date,age,deaths\n2020-01-01,0+,5\n2020-12-31,0+,6")
    with pytest.raises(InputError, match="not summed"):
        read(deaths([f"2021Q{q}" for q in range(1, 5)], title="Deaths, years ended March, June and so on"))


def test_numbered_weeks_take_their_year_from_their_last_day(read):
    """2020 has 53 weeks, of which the last ends on 2 January 2021."""
    weeks = [*range(1, 54), *range(1, 53)]
    rows = [
        [week, date(2020, 1, 4) + timedelta(7 * at), age, n]
        for at, week in enumerate(weeks)
        for age, n in (("0-64", 2), ("65+", 10))
    ]
    reading = read(text_of([["week", "date", "age", "deaths"], *rows]))
    assert found(reading, "year", "age") == {(2020, 0, 106), (2020, 65, 530), (2021, 0, 104), (2021, 65, 520)}


def test_noughts_for_the_weeks_that_are_yet_to_come_make_no_year(read):
    rows = [
        f"{year},{week},{age},{n * (year == 2019 or week < 21)}"
        for year in (2019, 2020)
        for week in range(1, 53)
        for age, n in (("0-64", 20), ("65+", 90))
    ]
    reading = read("\n".join(["year,week,age,deaths", *rows]))
    assert found(reading, "year", "age") == {(2019, 0, 52 * 20), (2019, 65, 52 * 90)}
    assert "partial_year" in codes(reading)


def test_weeks_with_an_unknown_one_are_not_ages(read):
    rows = "".join(f"{week},{900 + week}\n" for week in range(1, 54))
    with pytest.raises(InputError, match="are weeks"):
        read(f"age,deaths\n{rows}unknown,12")


def spans(*periods):
    rows = [
        f"06/28/2023,{first},{last},{age},{n}"
        for first, last in periods
        for age, n in (("0-64", 20), ("65+", 90))
    ]
    return "\n".join(["Data as of,Start Date,End Date,Age,Total deaths", *rows])


def test_a_first_and_a_last_day_give_the_period(read):
    reading = read(
        spans(("01/01/2020", "12/31/2020"), ("01/01/2015", "12/31/2017"), ("01/01/2020", "06/24/2023"))
    )
    periods = {row[:2] for row in found(reading, "year", "period_years", "age")}
    assert periods == {(2020, None), (2016, 3)}
    assert "partial_year" in codes(reading)


def test_a_time_that_is_no_whole_number_of_years_is_refused(read):
    with pytest.raises(InputError, match="01/01/2020 to 06/24/2023 is no whole number of years"):
        read(spans(("01/01/2020", "06/24/2023")))
