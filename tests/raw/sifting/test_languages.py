"""Ages, sexes and years as other scripts, languages and programs write them. All figures are simulated."""

import pytest

from readings import age_label, found, simulated, text_of, warnings_of, workbook

STARTS = tuple(range(0, 90, 5))
COUNTS, SEXES = simulated(STARTS, size=5), ("male", "female")
PEOPLE = {(sex, age, n) for sex in SEXES for age, n in COUNTS["population", sex].items()}
RISKS = {
    sex: [round(1 - level ** (1.1**age), 6) for age in range(90)]
    for sex, level in zip(SEXES, (0.9998, 0.9999), strict=True)
}


def rows_of(forms=("{}", "{}-{}", "{}+")):
    return [
        [age_label(age, STARTS, forms), *(COUNTS["population", sex][age] for sex in SEXES)] for age in STARTS
    ]


def by_sex(reading):
    return {row for row in found(reading, "sex", "age") if row[0] != "total"}


@pytest.mark.parametrize("forms", [("", "{1} - {0}", "{}+"), ("", "{}-{}", "{0} i više\n{0} and over")])
def test_ages_from_right_to_left_or_in_two_languages(read, forms):
    assert (
        by_sex(read(workbook({"S": [["Population"], ["Age", "Males", "Females"], *rows_of(forms)]})))
        == PEOPLE
    )


def test_intervals_closed_on_the_right(read):
    rows = [
        [f"({age - 1},{age + 4 if age < 85 else 'Inf'}]", *row[1:]]
        for age, row in zip(STARTS, rows_of(), strict=True)
    ]
    assert by_sex(read(text_of([["age", *SEXES], *rows]), measure="population")) == PEOPLE


@pytest.mark.parametrize("nought", [0x660, 0x6F0, 0x9E6])
def test_eastern_digits(read, nought):
    digits = {ord("0") + n: nought + n for n in range(10)}
    assert (
        by_sex(read(text_of([["age", *SEXES], *rows_of()]).translate(digits), measure="population")) == PEOPLE
    )


def test_two_unknown_words_beside_one_sex_are_settled_by_their_sums(read):
    rows = [[age, male + female, male, female] for age, male, female in rows_of()]
    reading = read(workbook({"S": [["Dân số, 01/4/2019"], ["Nhóm tuổi", "Chung", "Nam", "Nữ"], *rows]}))
    assert by_sex(reading) == PEOPLE
    assert {year for year, *_ in found(reading, "year", "sex", "age")} == {2019}


def test_a_sheet_m_is_for_women_if_its_title_says_so(read):
    rows = [["Tábua de mortalidade (Mulheres)"], [], ["x", "qx"], *enumerate(RISKS["female"])]
    assert found(read(workbook({"M": rows})), "sex", "age") == {
        ("female", *own) for own in enumerate(RISKS["female"])
    }


def test_the_level_of_a_model_table_is_a_label(read):
    rows = [
        [level, age, risk]
        for level, sex in ((70, "male"), (72.5, "female"))
        for age, risk in enumerate(RISKS[sex])
    ]
    reading = read(workbook({"S": [["E0", "age", "qx"], *rows]}))
    assert found(reading, "area", "age") == {(str(level), age, risk) for level, age, risk in rows}


def test_ages_packed_in_two_or_four_digits(read):
    heads = [f"AGE{a}{a + 4 if a < 85 else 'PLUS'}_{sex}" for a in STARTS for sex in ("MALE", "FEM")]
    counts = [n for row in rows_of() for n in row[1:]]
    text = text_of(
        [["STATE", "CTYNAME", *heads], ["01", "North", *counts], ["01", "South", *(2 * n for n in counts)]]
    )
    assert {
        own[1:] for own in found(read(text, measure="population"), "area", "sex", "age") if own[0] == "North"
    } == PEOPLE


def test_a_total_in_the_row_above_the_ages_checks_them(read):
    counts = list(COUNTS["deaths", "male"].values())
    header = [
        ["Deaths"],
        ["Year", "All ages", "Age"],
        ["", "", *(age_label(a, STARTS) for a in STARTS), "NS"],
    ]
    rows = [[year, sum(counts), *counts, "-"] for year in (2018, "2019 1", 2020)]
    reading = read(workbook({"S": [*header, *rows]}))
    assert found(reading, "year", "age") >= {(2019, *own) for own in COUNTS["deaths", "male"].items()}


def test_codes_for_each_cell_name_no_series(read):
    rows = [["Period", "Zumbo", "Sex", "VECTOR", "COORDINATE", "Kwarra"]]
    for year in (2018, 2019, 2020):
        rows += [
            [year, age_label(a, STARTS), s, f"v{a}{s[0]}", f"1.{len(s)}.{a}", n] for s, a, n in sorted(PEOPLE)
        ]
    reading = read(text_of([["Population"], ["", "", "", "", "", "Counts of them"], *rows]))
    assert found(reading, "area", "stratum", "year", "sex", "age") == {
        ("unspecified", "total", year, *own) for year in (2018, 2019, 2020) for own in PEOPLE
    }


def test_rates_beside_counts_are_left_out_without_a_warning(read):
    rows = [
        [measure, age_label(age, STARTS), value]
        for age, n in COUNTS["deaths", "male"].items()
        for measure, value in (("Deaths", n), ("Age-specific death rate", 1.5))
    ]
    assert not warnings_of(read(text_of([["measure", "age", "value"], *rows])))
