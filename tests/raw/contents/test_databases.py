"""Downloads from databases, with codes and copies beside their labels. All figures are simulated."""

import io
import json
import zipfile

import pandas as pd
import pytest

from lifetab.raw.by_runs import read_sheet_by_runs
from lifetab.raw.files.sheets import text_sheet
from lifetab.raw.reading import InputError
from lifetab.raw.settings import FileSettings
from lifetab.raw.trial import Trial
from readings import age_label, found, simulated, text_of, warnings_of

STARTS = (0, 1, *range(5, 90, 5))
COUNTS = simulated(STARTS, size=5)
DEATHS, PEOPLE = COUNTS["deaths", "male"], COUNTS["population", "male"]
SINGLE = simulated(range(100), size=5)["population", "male"]
RISKS = {age: round(1 - 0.9999 ** (1.1**age), 7) for age in range(90)}


def label(age):
    return age_label(age, STARTS)


def test_ages_beside_their_codes_their_starts_and_a_median_variant(read):
    rows = [["IndicatorName", "Variant", "AgeId", "AgeStart", "Age", "Value"]]
    rows += [["Population", "Median", 42 + at, a, label(a), n] for at, (a, n) in enumerate(PEOPLE.items())]
    assert found(read(text_of(rows)), "measure", "age") == {("population", *own) for own in PEOPLE.items()}


def test_single_ages_beside_their_groups(read):
    rows = [["AlterCd", "AlterV05Sort", "AlterV05Kurz", "Anzahl"]]
    rows += [[a, a // 5 + 1, f"{a - a % 5}-{a - a % 5 + 4}", n] for a, n in SINGLE.items()]
    assert found(read(text_of(rows), measure="population"), "age") == set(SINGLE.items())


def test_of_a_value_and_its_rounded_copy_the_exact_one_is_read(read):
    rows = [["Indicator", "Region", "Country", "Age", "Display Value", "Numeric"]]
    rows += [["qx", "Africa", "Utopia", age, round(risk, 3), risk] for age, risk in RISKS.items()]
    assert found(read(text_of(rows)), "area", "age") == {("Utopia", *own) for own in RISKS.items()}


@pytest.mark.parametrize("names", [("Year1", "Year2"), ("start_year", "end_year")])
def test_a_first_and_a_last_year_are_a_period(read, names):
    rows = [
        [*names, "Ethnicity", "Residence", "age", "deaths"],
        *([2016, 2020, 0, 0, label(a), n] for a, n in DEATHS.items()),
    ]
    assert found(read(text_of(rows)), "stratum", "year", "period_years", "age") == {
        ("total", 2018, 5, *own) for own in DEATHS.items()
    }


def test_a_width_of_99_is_open(read):
    rows = [["Age", "AgeInt", "deaths"], [0, 1, 5], [1, 4, 2], [5, 99, 900]]
    assert found(read(text_of(rows)), "age_width") == {(1, 5), (4, 2), (None, 900)}


def test_a_code_of_an_area_is_no_year(read):
    rows = [["TX_DESCR", "CD_RGN", "CD_AGE", "MS_POPULATION"]]
    rows += [["Utopia", 2000, age, n] for age, n in SINGLE.items()]
    assert {year for year, *_ in found(read(text_of(rows), year=2019), "year", "age")} == {2019}


def test_persons_as_p_beside_m_and_f(read):
    heads = [f"Age_yr_{age}_{sex}" for age in SINGLE for sex in "MFP"]
    rows = [[1000 + k, *(k * n * times for n in SINGLE.values() for times in (2, 3, 5))] for k in (1, 2)]
    reading = read(text_of([["SA2_CODE_2021", *heads], *rows]), measure="population")
    assert found(reading, "area", "sex", "age") == {
        (str(1000 + k), sex, age, k * n * times)
        for k in (1, 2)
        for sex, times in (("male", 2), ("female", 3), ("total", 5))
        for age, n in SINGLE.items()
    }


def test_a_blank_age_that_is_the_sum_of_the_others(read):
    ends = dict(zip(STARTS, (*STARTS[1:], "N"), strict=True))
    rows = [
        ["vek", "hodnota"],
        ["", sum(PEOPLE.values())],
        *([f"<{a}; {ends[a]})", n] for a, n in PEOPLE.items()),
    ]
    assert found(read(text_of(rows), measure="population"), "age") == set(PEOPLE.items())


def test_the_populations_of_hmdhfdplus_are_those_of_1_january(read):
    rows = [["Year", "Age", "OpenInterval", *(f"{s}{n}" for n in "12" for s in ("Female", "Male", "Total"))]]
    rows += [[2019, a, str(a == 99).upper(), n, n, 2 * n, 7, 7, 14] for a, n in SINGLE.items()]
    read_in = {
        (str(day), *own)
        for sex, day, *own in found(read(text_of(rows)), "sex", "date", "age")
        if sex == "male"
    }
    assert read_in == {("2019-01-01", *own) for own in SINGLE.items()}


def test_deaths_and_exposures_by_x_and_t(read):
    rows = [["x", "t", "Dxt", "Ext"], *([a, t, t - 2010, n] for t in (2018, 2019) for a, n in SINGLE.items())]
    assert found(read(text_of(rows)), "measure", "year", "age") >= {
        ("deaths", 2018, 7, 8),
        ("exposure", 2019, 7, SINGLE[7]),
    }


def test_nobody_of_unknown_age_or_sex_is_no_cause_for_a_warning(read):
    rows = [[sex, label(a), n * (sex == "male")] for sex in ("male", "unknown") for a, n in DEATHS.items()]
    assert not warnings_of(read(text_of([["sex", "age", "deaths"], *rows, ["male", "unknown", ""]])))


@pytest.mark.parametrize(
    ("title", "year"),
    [
        ("Utopia, 2017-21", 2019),
        ("Deaths by age - census-2019", 2019),
        ("Deaths, 2019, as used in the 2022 report", 2019),
        ("Filter: Year of registration: 2019", 2019),
        ("Country: 2019", 2019),
        ("Deaths from all causes, 2019", 2019),
        ("Deaths, updated March 3, 2021", None),
        ("Deaths, 2021 edition", None),
        ("Source: Utopia, 2019", None),
    ],
)
def test_the_year_of_a_title(read, title, year):
    rows = [[title], [], ["age", "deaths"], *([label(age), n] for age, n in DEATHS.items())]
    assert {own[:2] for own in found(read(text_of(rows, ";")), "area", "year", "age")} == {
        ("unspecified", year)
    }


TABLE = pd.DataFrame({"age": list(map(label, DEATHS)), "year": 2019, "deaths": list(DEATHS.values())})
RECORDS = TABLE.to_dict("records")
JSON = {
    "columns": TABLE.to_json(),
    "split": TABLE.to_json(orient="split"),
    "lines": TABLE.to_json(orient="records", lines=True),
    "lists": json.dumps(TABLE.to_dict("list")),
    "header and rows": json.dumps([list(TABLE), *(list(row.values()) for row in RECORDS)]),
    "deep": json.dumps({"help": "", "result": {"fields": [{"id": "age"}], "records": RECORDS}}),
    "after a page": json.dumps([{"page": 1}, RECORDS]),
    "series": json.dumps(
        [{"age": row["age"], "data": [{"year": 2019, "deaths": row["deaths"]}]} for row in RECORDS]
    ),
    "keys and values": json.dumps(
        {
            "columns": [{"text": name} for name in TABLE],
            "data": [{"key": [row["age"], "2019"], "values": [row["deaths"]]} for row in RECORDS],
        }
    ),
}


@pytest.mark.parametrize("shape", JSON)
def test_a_table_in_json(read, shape):
    assert found(read(JSON[shape]), "year", "age") == {(2019, *own) for own in DEATHS.items()}


def by_cause(*labels):
    """Only the heading of its causes names the measure."""
    head = [*(name for name, _ in labels), "Age group", "Cause of death (ICD-10)", "VALUE"]
    cells = [cell for _, cell in labels]
    return text_of([head, *([*cells, label(age), "All causes", n] for age, n in DEATHS.items())])


@pytest.mark.parametrize(
    ("other", "is_warned"),
    [(("DGUID", "2016A000011124"), False), (("Geography", "Utopia (2016)"), False), (("Period", 2016), True)],
)
def test_another_year_in_a_row_does_not_replace_its_own(read, other, is_warned):
    reading = read(by_cause(("Year", 2023), other))
    assert found(reading, "year", "age") == {(2023, *own) for own in DEATHS.items()}
    assert bool(warnings_of(reading)) == is_warned


@pytest.mark.parametrize(
    ("era", "year"), [("令和3年", 2021), ("令和元年", 2019), ("平成２７年", 2015), ("民國109年", 2020)]
)
def test_the_year_of_an_era(read, era, year):
    rows = [[f"{era}10月1日 人口"], [], ["年齢", "総数"], *([label(age), n] for age, n in PEOPLE.items())]
    assert {str(day) for day, *_ in found(read(text_of(rows)), "date", "age")} == {f"{year}-10-01"}


def test_a_wider_place_tells_namesakes_apart_and_is_no_stratum(read):
    towns = [(ward, f"Town {ward}{at}") for ward in "AB" for at in "abcdefghijklmno"] + [
        ("A", "Twin"),
        ("B", "Twin"),
    ]
    rows = [
        [f"Ward {ward}", town, *(n + at for n in PEOPLE.values())] for at, (ward, town) in enumerate(towns)
    ]
    reading = read(text_of([["Population"], ["", "", *map(label, PEOPLE)], *rows]))
    assert {own[:2] for own in found(reading, "area", "stratum", "age")} == {
        (f"Ward {ward}, {town}", "total") for ward, town in towns
    }


def test_the_metadata_in_an_archive_do_not_refuse_it(read):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("1310.csv", TABLE.to_csv(index=False))
        archive.writestr("1310_MetaData.csv", "age,deaths\n0,1\n0,2\n")
    assert found(read(file.getvalue(), name="all.zip"), "age") == set(DEATHS.items())


def test_fractions_under_titles_of_both_rates_and_numbers_are_no_deaths(read):
    rows = [[label(age), *[round(1e5 * n / PEOPLE[age], 1)] * 2] for age, n in DEATHS.items()]
    with pytest.raises(InputError, match="holds rates"):
        read(text_of([["Rate of deaths by age, and number of deaths"], [], ["age", 2018, 2019], *rows], ";"))


def test_soft_hyphens_alone_are_a_dash(read):
    rows = [["age", "deaths"], [0, 3], ["1-4", "\xad\xad"], ["5+", 900], ["Total", 903]]
    assert found(read(text_of(rows)), "age") == {(0, 3), (1, 0), (5, 900)}


def test_a_column_named_for_a_cause_is_not_left_out_in_silence(read):
    rows = [
        ["age", "suicides_no", "population"],
        *([label(a), DEATHS[a] // 50, n] for a, n in PEOPLE.items()),
    ]
    assert "columns_unused" in warnings_of(read(text_of(rows)))


def test_two_tables_in_one_json(read):
    people = [{"age": label(age), "year": 2019, "population": n} for age, n in PEOPLE.items()]
    assert found(read(json.dumps({"a": RECORDS, "b": people})), "measure", "age") == {
        (measure, *own) for measure in ("deaths", "population") for own in COUNTS[measure, "male"].items()
    }


def test_two_values_with_decimal_commas_are_no_copies(read):
    rows = [[label(age), f"{n},5", f"{2 * n},25"] for age, n in PEOPLE.items()]
    with pytest.raises(InputError):
        read(text_of([["age", "Value", "Number"], *rows], ";"), measure="population")


def test_a_lone_m_under_sexo_is_not_taken_for_men(read):
    with pytest.raises(InputError, match="masculino or mujer"):
        read(text_of([["Sexo", "Edad", "Defunciones"], *(["M", label(a), n] for a, n in DEATHS.items())]))


@pytest.mark.parametrize(("size", "area"), [(9, "Total"), (0.1, "-")])
def test_a_dash_among_names_is_their_total_only_if_it_is_large(size, area):
    rows = [
        [name, *(round(k * n) for n in PEOPLE.values())] for name, k in (("-", size), ("Aba", 4), ("Oyo", 5))
    ]
    sheet = text_sheet("input", text_of([["Population"], ["", *map(label, PEOPLE)], *rows]), ",")
    read_sheet_by_runs(sheet, "csv", trial := Trial(FileSettings()))
    assert {own[0] for own in found(trial, "area", "age")} == {area, "Aba", "Oyo"}


def test_the_rows_that_r_numbers_are_no_ages_beside_ages_across(read):
    rows = [[at, f"Town {at}a", *(n + at for n in DEATHS.values())] for at in range(1, 91)]
    reading = read(text_of([["", "", "Deaths"], ["X", "Town", *map(label, DEATHS)], *rows]))
    assert {own[1] for own in found(reading, "area", "age")} == set(STARTS)


def test_a_day_among_other_words_dates_its_table(read):
    rows = [["人口", label(age), "2022年10月1日現在", n] for age, n in PEOPLE.items()]
    reading = read(text_of([["表章項目", "年齢5歳階級", "時間軸", "$"], *rows]))
    assert {year for year, *_ in found(reading, "year", "age")} == {2022}
