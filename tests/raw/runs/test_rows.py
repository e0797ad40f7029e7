"""Labels down the side that say several things, nothing, or something other than an age."""

import json

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, codes, found, simulated, text_of

STARTS = tuple(range(0, 90, 5))
COUNTS, AGES = simulated(STARTS), [age_label(age, STARTS) for age in STARTS]
MEN, WOMEN = COUNTS["population", "male"], COUNTS["population", "female"]
BY_SEX = {"male": MEN, "female": WOMEN, "total": {age: MEN[age] + WOMEN[age] for age in STARTS}}
PEOPLE = {(sex, age, n) for sex in ("male", "female") for age, n in BY_SEX[sex].items()}


def population(read, rows, *fields):
    return found(read(text_of(rows), measure="population"), *fields)


def test_a_sex_within_the_label_of_an_age_or_a_group(read):
    rows = [
        [f"{sex} {label} years", n]
        for sex in ("male", "female")
        for label, n in zip(AGES, BY_SEX[sex].values(), strict=True)
    ]
    assert population(read, [["Element", "value"], *rows], "sex", "age") == PEOPLE
    groups = {"Total Male Residents": ("total", "male"), "Celts (Males)": ("Celts", "male")}
    groups |= {"Total Female Residents": ("total", "female"), "Celts (Females)": ("Celts", "female")}
    rows = [
        [name, age_label(a, STARTS), n] for name, (_, sex) in groups.items() for a, n in BY_SEX[sex].items()
    ]
    reading = read(text_of([["level", "age", "value"], *rows]), measure="population", area="Wales")
    assert {row[:2] for row in found(reading, "stratum", "sex", "age")} == set(groups.values())


def test_sexes_under_each_area_in_one_column(read):
    rows = [
        [area if sex == "total" else sex.title(), *BY_SEX[sex].values()]
        for area in ("North", "South")
        for sex in ("total", "male", "female")
    ]
    expected = {
        (area, sex, a, n) for area in ("North", "South") for sex in BY_SEX for a, n in BY_SEX[sex].items()
    }
    assert population(read, [["Region", *AGES], *rows], "area", "sex", "age") == expected


def test_a_label_in_the_middle_of_its_rows(read):
    rows = [
        [year * (sex == "male") or "", sex, *BY_SEX[sex].values()]
        for year in (2001, 2002)
        for sex in ("total", "male", "female")
    ]
    assert (2002, "total", 0, BY_SEX["total"][0]) in population(
        read, [["Year", "Sex", *AGES], *rows], "year", "sex", "age"
    )


def test_years_among_other_headings_hold_until_the_next(read):
    rows = [["Age", "value"]]
    for year, sex in ((2001, "male"), (2001, "female"), (2002, "male"), (2002, "female")):
        rows += [[f"Year {year}"]] * (sex == "male") + [[sex], *zip(AGES, BY_SEX[sex].values(), strict=True)]
    assert population(read, rows, "year", "sex", "age") == {(y, *row) for y in (2001, 2002) for row in PEOPLE}


def test_rows_that_are_no_ages(read):
    rows = [["Age", "value"], *zip(AGES, MEN.values(), strict=True)]
    working = sum(n for age, n in MEN.items() if 15 <= age < 65)
    extra = [["Cyfanswm y wlad", sum(MEN.values())], ["Oedran gweithio", working], ["Canolrif", 38.4]]
    reading = read(text_of(rows + extra), measure="population")
    assert found(reading, "age") == set(MEN.items())
    assert any("21 (Oedran gweithio), 22 (Canolrif)" in note.message for note in reading.notes)
    # A few people under an unknown label may be of unknown age, and a misspelt age leaves a gap.
    for spoilt in ([*rows, ["Anhysbys", 40]], [*rows[:-1], ["hen iawn", MEN[85]], *extra[1:]]):
        with pytest.raises(InputError, match="not understood"):
            read(text_of(spoilt), measure="population")


def test_months_under_any_heading_are_summed_and_never_strata(read):
    deaths = COUNTS["deaths", "male"]
    names = ["Jan.", "Feb.", "March", "April", "May", "June", "July", "Aug.", "Sept.", "Oct.", "Nov.", "Dec."]
    across = [["Oed", *names], *([label, *[n] * 12] for label, n in zip(AGES, deaths.values(), strict=True))]
    down = [["month_of_event", "age", "value"]]
    down += [[month, age_label(a, STARTS), n] for month in range(1, 13) for a, n in deaths.items()]
    weeks = [
        ["Age", *(f"T{n:02}" for n in range(1, 53))],
        *([a, *[n] * 52] for a, n in zip(AGES, deaths.values(), strict=True)),
    ]
    for rows, parts in ((across, 12), (down, 12), (weeks, 52)):
        reading = read(text_of(rows), measure="deaths", year=2000)
        assert found(reading, "stratum", "age") == {("total", a, parts * n) for a, n in deaths.items()}


def test_a_cause_that_is_the_sum_of_the_others_is_their_total(read):
    deaths = COUNTS["deaths", "male"]
    rows = [
        [cause, age_label(a, STARTS), times * n]
        for cause, times in enumerate((6, 1, 2, 3))
        for a, n in deaths.items()
    ]
    cells = found(read(text_of([["cause", "age", "deaths"], *rows])), "cause", "age")
    assert sum(row[-1] for row in cells) == 6 * sum(deaths.values())


def test_the_left_side_of_a_pyramid(read):
    rows = [["Age", "Men", "Women"], *([age_label(a, STARTS), -MEN[a], WOMEN[a]] for a in STARTS)]
    reading = read(text_of(rows), measure="population")
    assert found(reading, "sex", "age") == PEOPLE
    assert "sign_dropped" in codes(reading)
    rows[3][1] *= -1
    with pytest.raises(InputError, match="no possible count"):
        read(text_of(rows), measure="population")


def test_bands_that_end_where_the_next_starts(read):
    rows = [["age_low", "age_high", "population"], [0, 1, 5], [1, 5, 20], [5, 10, 24], [10, "Inf", 90]]
    assert found(read(text_of(rows)), "age", "age_width") == {
        (0, 1, 5),
        (1, 4, 20),
        (5, 5, 24),
        (10, None, 90),
    }


def test_counts_rounded_at_random_leave_out_only_true_noughts(read):
    counts = {age: 3 * (age // 12) for age in range(60) if age not in (7, 9, 13)}
    reading = read(text_of([["age", "deaths"], *counts.items()]))
    assert found(reading, "age") == {(age, counts.get(age, 0)) for age in range(60)}


def test_the_unit_under_a_table_and_a_row_of_tags(read):
    text = "age,population\n#age,#population+total\n0-64,50\n65+,7\n\n"
    text += "Units:\nin thousands\n\nContact:\nThe office"
    assert found(read(text), "age") == {(0, 50_000), (65, 7000)}


def test_rows_of_json_within_an_object(read):
    rows = [{"age": "0+", "deaths": 4}]
    assert found(read(json.dumps({"about": "simulated", "data": rows})), "age") == {(0, 4)}
    by_year = {str(year): [row | {"year": year} for row in rows] for year in (2000, 2001)}
    assert found(read(json.dumps(by_year)), "year") == {(2000, 4), (2001, 4)}


def test_counts_that_run_on_into_thousands(read):
    counts = {age: 600 + 37 * age for age in range(30)}
    reading = read(
        "age,deaths\n"
        + "".join(f"{age},{n:,}\n".replace(",", ".").replace(".", ",", 1) for age, n in counts.items())
    )
    assert found(reading, "age") == set(counts.items())
    assert "decimal_mark_assumed" in codes(reading)


def test_a_row_of_dashes_above_ages_across_and_a_total_below(read):
    rows = [["Region", "Year", *AGES], ["-"] * (2 + len(AGES))]
    rows += [[area, 2019, *MEN.values()] for area in ("North", "South")]
    rows += [["Total", "", *(2 * n for n in MEN.values())]]
    assert population(read, rows, "area", "age") == {
        (area, *row) for area in ("North", "South") for row in MEN.items()
    }


def test_weeks_across_are_not_ages(read):
    with pytest.raises(InputError, match="are weeks"):
        read(text_of([["Region", *range(1, 53)], ["North", *range(200, 252)]]), measure="deaths")


def test_totals_that_hold_people_of_unknown_age(read):
    def table(*more):
        totals = [sum(own.values()) + n for own, n in zip((MEN, WOMEN), more, strict=True)]
        return text_of(
            [
                ["Age", "Men", "Women"],
                *zip(AGES, MEN.values(), WOMEN.values(), strict=True),
                ["Total", *totals],
            ]
        )

    reading = read(table(80, 60), measure="population")
    assert found(reading, "sex", "age") == PEOPLE | {("male", None, 80), ("female", None, 60)}
    assert "unknown_age_in_total" in codes(reading)
    one_off = read(table(80, 0), measure="population")
    assert found(one_off, "sex", "age") == PEOPLE
    assert [note.severity for note in one_off.notes if note.code == "totals_differ"] == ["warning"]
    for more in ((8000, 0), (80, -60), (500_000, 500_000)):
        with pytest.raises(InputError, match="add up to"):
            read(table(*more), measure="population")


def test_a_blank_is_nought_only_if_the_total_says_so(read):
    assert found(read("age,deaths\n0,5\n1,\n2+,90\ntotal,95"), "age") == {(0, 5), (1, 0), (2, 90)}
    with pytest.raises(InputError):
        read("age,deaths\n0,5\n1,\n2+,90\ntotal,99")


def test_people_in_tenths_may_be_thousands(read):
    rows = [
        ["age", "population"],
        *([label, round(n / 1000, 1)] for label, n in zip(AGES, MEN.values(), strict=True)),
    ]
    assert "not_whole" in codes(read(text_of(rows)))


def test_labels_that_start_with_their_codes(read):
    rows = [["", "", "", 2019, 2020]]
    rows += [
        [*sex, age_label(a, STARTS), n, n]
        for sex, own in ((("M", "M Men"), MEN), (("K", "K Women"), WOMEN))
        for a, n in own.items()
    ]
    assert found(read(text_of(rows), measure="population"), "year", "sex", "age") == {
        (year, *row) for year in (2019, 2020) for row in PEOPLE
    }


def test_an_area_that_is_urban_or_rural_beside_the_places(read):
    rows = [
        [place, kind, *MEN.values()] for place in ("North", "South") for kind in ("Urban", "Rural", "Total")
    ]
    keys = {row[:2] for row in population(read, [["NOM", "Area", *AGES], *rows], "area", "stratum", "age")}
    assert keys == {(place, kind) for place in ("North", "South") for kind in ("Urban", "Rural", "total")}


def test_blanks_among_small_counts_with_no_nought(read):
    counts = {age: "" if age in (2, 3, 7) else 1 + age // 4 for age in range(30)}
    reading = read(text_of([["age", "deaths"], *counts.items()]))
    assert found(reading, "age") == {(age, n or 0) for age, n in counts.items()}
    assert "blank_as_zero" in codes(reading)
    with pytest.raises(InputError, match="is missing"):
        read(text_of([["age", "deaths"], *((age, n and n + 9) for age, n in counts.items())]))


def test_small_ages_in_words_and_both_sexes_by_name(read):
    text = "sex,age,deaths\nMehed ja naised,Less than two years,5\nMehed ja naised,Two years and over,90"
    assert found(read(text), "sex", "age") == {("total", 0, 5), ("total", 2, 90)}
