"""Where the figures of a table lie, and which labels hold for them."""

import pytest

from lifetab.raw.reading import InputError, UnknownLabels
from readings import age_label, found, simulated, text_of, workbook

STARTS = tuple(range(0, 90, 5))
COUNTS = simulated(STARTS)
MEN, WOMEN = COUNTS["deaths", "male"], COUNTS["deaths", "female"]
BY_SEX = {(sex, age, n) for sex, own in (("male", MEN), ("female", WOMEN)) for age, n in own.items()}
LABELS = {age: age_label(age, STARTS) for age in STARTS}


def rows_of(*columns, labels=LABELS):
    return [[labels[age], *(own[age] for own in columns)] for age in STARTS]


def test_a_table_that_is_continued_beside_itself(read):
    rows, header = rows_of(MEN, WOMEN), ["Age", "Males", "Females"]
    halves = [left + right for left, right in zip(rows[:9], rows[9:], strict=True)]
    assert found(read(text_of([["Deaths"], header * 2, *halves])), "sex", "age") == BY_SEX


def test_a_table_that_is_continued_over_pages(read):
    rows, header = rows_of(MEN, WOMEN), ["Age", "Males", "Females"]
    text = text_of([["Deaths"], header, *rows[:9], [], ["Table 3 (continued)"], header, *rows[9:]])
    assert found(read(text), "sex", "age") == BY_SEX


def test_ages_on_both_edges_of_stacked_blocks(read):
    def block(sex, own):
        rows = ([LABELS[age], n, n + 1, LABELS[age]] for age, n in own.items())
        return [["", sex, "", sex], ["Age", 2001, 2002, "Age"], *rows, []]

    reading = read(text_of([["Deaths"], *block("Male", MEN), *block("Female", WOMEN)]))
    assert {row[1:] for row in found(reading, "year", "sex", "age") if row[0] == 2001} == BY_SEX


def test_a_heading_that_reaches_down_and_the_numbers_of_footnotes(read):
    both, single = {age: MEN[age] + WOMEN[age] for age in STARTS}, {age: MEN[age] // 3 for age in STARTS}
    married, labels = {age: MEN[age] - single[age] for age in STARTS}, LABELS | {85: "85 and over2"}
    top = [
        ["Deaths1 by age, 2011"],
        [],
        ["Age", "Persons", "Males"],
        [],
        ["", "", "Total", "Single", "Married"],
    ]
    reading = read(workbook({"Table": top + rows_of(both, MEN, single, married, labels=labels)}))
    assert {(2011, "total", "total", 85, both[85]), (2011, "male", "single", 60, single[60])} <= found(
        reading, "year", "sex", "stratum", "age"
    )


def test_sexes_in_brackets_are_no_footnotes(read):
    reading = read(text_of([["Age", "(M)", "(F)"], *rows_of(MEN, WOMEN)]), measure="deaths")
    assert found(reading, "sex", "age") == BY_SEX


def test_a_lone_number_under_ages_across_is_named_and_makes_no_series(read):
    rows = [[year, "D", *(n + year % 2 for n in MEN.values())] for year in (2010, 2011)]
    reading = read(text_of([["Deaths"], ["Year", "Type", *LABELS.values()], *rows, [], [""] * 7 + [8352]]))
    expected = {("unspecified", year, age, n + year % 2) for year in (2010, 2011) for age, n in MEN.items()}
    assert found(reading, "area", "year", "age") == expected


def test_rows_with_a_year_and_no_figures_are_no_header(read):
    rows = [["Year", "Period", "Age", "Region", "Count"], [2018, "2015-2019", "Age group", "", ""]]
    for region, own in (("North", MEN), ("South", WOMEN)):
        rows += [[2018, "2015-2019", "", region, ""]]
        rows += [[2018, "2015-2019", LABELS[age], region, n] for age, n in own.items()]
    names = {"male": "North", "female": "South"}
    reading = read(text_of(rows), measure="deaths")
    assert found(reading, "year", "area", "age") == {(2018, names[sex], age, n) for sex, age, n in BY_SEX}


@pytest.mark.parametrize("years", [(2015,), (2015, 2020)])
def test_a_year_within_the_heading_of_a_section(read, years):
    rows = [["Age", "Deaths"]]
    for number, year in enumerate(years, 1):
        rows += [[f"({number}) Outlook ({year})"], *rows_of({age: n + number for age, n in MEN.items()})]
    expected = {(year, "total", 0, MEN[0] + number) for number, year in enumerate(years, 1)}
    assert {row for row in found(read(text_of(rows)), "year", "stratum", "age") if row[2] == 0} == expected


def test_years_within_the_codes_of_a_column_are_no_strata(read):
    rows = [[f"CY{year}", LABELS[age], n + year % 2] for year in (2008, 2009) for age, n in MEN.items()]
    reading = read(text_of([["wave", "age", "deaths"], *rows]))
    assert (2009, "unspecified", "total", 0, MEN[0] + 1) in found(reading, "year", "area", "stratum", "age")


def test_a_mistyped_age_is_named_and_not_called_missing(read):
    text = text_of([["Deaths"], ["Age", "Males", "Females"], *rows_of(MEN, WOMEN)])
    with pytest.raises(UnknownLabels, match="'705-79' is not understood"):
        read(text.replace("75-79", "705-79"))
    mended = read(text.replace("75-79", "705-79"), '[labels.age]\n"705-79" = "75-79"')
    assert found(mended, "sex", "age") == BY_SEX


def test_one_band_that_ends_where_the_next_starts(read):
    text = text_of([["Age", "Deaths"], *rows_of(MEN)])
    assert (80, 5, MEN[80]) in found(read(text.replace("80-84", "80-85")), "age", "age_width")
    with pytest.raises(InputError, match="overlaps"):
        read(text.replace("80-84", "80-86"))


@pytest.mark.parametrize(
    "forms", [("{}", "{} bis {} Jahre / de {} à {} ans", "{} und mehr"), ("{}", "07_{} a {}", "{} y más")]
)
def test_ages_in_two_languages_or_after_a_code(read, forms):
    labels = {age: forms[1].format(*[age, age + 4] * 2) for age in STARTS} | {85: forms[2].format(85)}
    assert found(read(text_of([["Age", "Deaths"], *rows_of(MEN, labels=labels)])), "age") == set(MEN.items())


def test_blocks_named_for_places_that_are_new(read):
    rows = [["Deaths"]]
    for place, own in (("New Utopia", MEN), ("Erewhon", WOMEN)):
        rows += [[], [place], ["Age", *LABELS.values()], ["Total", *own.values()]]
    assert {("New Utopia", 0, MEN[0]), ("Erewhon", 0, WOMEN[0])} <= found(read(text_of(rows)), "area", "age")


def test_a_note_over_some_of_the_ages_does_not_cut_the_series(read):
    top = [[""] * 9 + ["By date of event"] + [""] * 5 + ["Persons"], ["Year", "Sex", "Deaths at each age"]]
    rows = [[1990, "Male", *MEN.values()], ["", "Female", *WOMEN.values()]]
    reading = read(workbook({"Table": [*top, ["", "", *LABELS.values()], *rows]}))
    assert found(reading, "sex", "age") == BY_SEX


def test_a_year_in_the_corner_of_each_block(read):
    rows = [["Deaths by region"]]
    for year, own in ((1990, MEN), (1991, WOMEN)):
        rows += [[year, *LABELS.values()], ["North", *own.values()], ["South", *own.values()], []]
    expected = {(1990, "North", 0, MEN[0]), (1991, "South", 85, WOMEN[85])}
    assert expected <= found(read(text_of(rows)), "year", "area", "age")


def test_an_expectation_of_life_at_an_age_is_not_that_age_again(read):
    rows = [[age, f"{0.0001 * 1.09**age:.6f}"] for age in range(100)]
    rows += [[f"Years still to live at {age} for women", 85 - age] for age in (60, 65)]
    reading = read(text_of([["age", "qx"], *rows]))
    assert found(reading, "age") == {(age, float(q)) for age, q in rows[:100]}


def test_days_across_are_not_ages(read):
    days = [f"{day:02}.01." for day in range(1, 32)]
    by_days = [["Year", *days], [2015, *range(2600, 2631)]]
    book = workbook({"Days": [["Deaths by day"], *by_days], "Ages": [["Age", "Deaths"], *rows_of(MEN)]})
    assert found(read(book), "age") == set(MEN.items())


def test_a_year_of_death_over_counts_makes_no_list_of_people(read):
    rows = [["", *row] for row in rows_of(MEN, WOMEN)]
    text = text_of([["Sex", "Age", "Year of death", ""], ["Male", "", 1996, 1997], *rows])
    assert {(1996, 0, MEN[0]), (1997, 85, WOMEN[85])} <= found(read(text, measure="deaths"), "year", "age")


def test_other_groupings_after_each_whole_run_are_named_and_left_out(read):
    rows = [["Age", "Deaths"]]
    for sex, own in (("Males", MEN), ("Females", WOMEN)):
        rows += [[sex], *rows_of(own), ["0-4", own[0]], ["5-13", 70], ["14-17", 35], ["18 and over", 9000]]
    reading = read(text_of(rows))
    assert found(reading, "sex", "age") == BY_SEX
    assert any("14-17" in note.message for note in reading.notes if note.code == "rows_unused")


def test_a_series_of_adults_after_a_whole_one_is_no_other_grouping(read):
    rows = [["Deaths"], ["Age", "Count", "Age"], ["Males"], *rows_of(MEN, LABELS), ["Females"]]
    reading = read(text_of(rows + rows_of(WOMEN, LABELS)[3:]))
    assert found(reading, "sex", "age") == {row for row in BY_SEX if row[0] == "male" or row[1] >= 15}


def test_a_row_of_thousands_under_the_ages(read):
    people = simulated(STARTS)["population", "male"]
    rows = [["Population"], ["", *LABELS.values()], ["Sex", *[1000] * len(STARTS)]]
    rows += [[sex, *(f"{n / 1000:.1f}" for n in people.values())] for sex in ("Males", "Females")]
    expected = {(age, round(n, -2)) for age, n in people.items()}
    assert {(age, round(n)) for _, age, n in found(read(text_of(rows)), "sex", "age")} == expected


def test_causes_that_are_coded_as_numbers(read):
    rows = [
        [code, LABELS[age], n + extra] for code, extra in (("0020", 0), ("4201", 1)) for age, n in MEN.items()
    ]
    reading = read(text_of([["ICD_7", "age", "deaths"], *rows]))
    assert {("0020", 0, MEN[0]), ("4201", 0, MEN[0] + 1)} <= found(reading, "cause", "age")


def test_town_and_country_beside_the_sexes_keep_their_totals(read):
    both = {age: MEN[age] + WOMEN[age] for age in STARTS}
    whole = [{age: 3 * n for age, n in own.items()} for own in (both, MEN, WOMEN)]
    rural = [{age: 2 * n for age, n in own.items()} for own in (both, MEN, WOMEN)]
    top = ["Age", "Total", "Males", "Females", "Urban districts", "", "", "Rural districts"]
    rows = [["Deaths"], top, [""] * 4 + ["total", "males", "females"] * 2]
    reading = read(workbook({"Table": rows + rows_of(*whole, both, MEN, WOMEN, *rural)}))
    totals = {row[1:] for row in found(reading, "sex", "stratum", "age") if row[0] == "total" and row[2] == 0}
    assert totals == {
        ("total", 0, 3 * both[0]),
        ("Urban districts", 0, both[0]),
        ("Rural districts", 0, 2 * both[0]),
    }


def test_a_misspelt_sex_over_a_section_is_neither_an_area_nor_the_sex_before_it(read):
    text = text_of([["Age", "Deaths"], ["Hombres"], *rows_of(MEN), ["Mujerres"], *rows_of(WOMEN)])
    reading = read(text)
    assert found(reading, "sex", "age") == BY_SEX
    assert any("'Mujerres' as female" in note.message for note in reading.notes)
