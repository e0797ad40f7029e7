"""Ways of publishing a table that once gave wrong figures, or none. All figures are simulated."""

import pytest

from lifetab.raw.reading import InputError
from readings import codes, found

STARTS = range(0, 90, 5)
AGES = [f"{age}-{age + 4}" for age in STARTS[:-1]] + ["85+"]
MALES = [51_234 - 31 * age - 6 * age * age for age in STARTS]
FEMALES = [49_117 - 23 * age - 5 * age * age for age in STARTS]
BOTH = [male + female for male, female in zip(MALES, FEMALES, strict=True)]
DEATHS = [300, 20, *(round(15 * 1.065**age) for age in STARTS[2:])]
PEOPLE = {
    (sex, age, count)
    for sex, counts in (("male", MALES), ("female", FEMALES))
    for age, count in zip(STARTS, counts, strict=True)
}


def table(head, *columns):
    return "\n".join([head, *(";".join(map(str, row)) for row in zip(AGES, *columns, strict=True))]) + "\n"


def by_sex(reading):
    return {row for row in found(reading, "sex", "age") if row[0] != "total"}


def warnings(reading):
    return {note.code for note in reading.notes if note.severity == "warning"}


@pytest.mark.parametrize(
    ("unit", "size"),
    [
        ("(10 000 persons)", 10_000),
        ("(万人)", 10_000),
        ("in hundreds", 100),
        ("(単位 千人)", 1000),
        ("(천명)", 1000),
        ("тыс. человек", 1000),
        ("w tys.", 1000),
        ("(tusental)", 1000),
        ("(mil pessoas)", 1000),
    ],
)
def test_a_unit_in_the_title_is_multiplied_out(read, unit, size):
    scaled = ([count / size for count in counts] for counts in (MALES, FEMALES))
    assert by_sex(read(table(f"Population {unit}\nage;male;female", *scaled), decimal="point")) == PEOPLE


@pytest.mark.parametrize(
    ("divisor", "settings", "is_warned"), [(1000, None, True), (1000, "scale = 1", False), (2, None, False)]
)
def test_fractions_that_nothing_explains_are_warned_of(read, divisor, settings, is_warned):
    text = table("age;value", [count / divisor for count in MALES])
    assert ("not_whole" in codes(read(text, settings, measure="population", decimal="point"))) == is_warned


def test_a_pyramid_in_per_cent_is_not_read_as_people(read):
    shares = ([round(100 * count / sum(BOTH), 2) for count in counts] for counts in (MALES, FEMALES))
    with pytest.raises(InputError, match="sexes add up to 100"):
        read(table("age;male;female", *shares), measure="population")


@pytest.mark.parametrize(
    "when", ["January to June 2020", "first quarter 2020", "week 12 of 2020", "March 2020", "year to date"]
)
def test_deaths_of_part_of_a_year_are_refused_unless_the_settings_name_them(read, when):
    text = table(f"Deaths by age: {when}\nage;value", DEATHS)
    with pytest.raises(InputError, match="not of a whole year"):
        read(text)
    assert read(text, 'columns = { value = "deaths" }').blocks[0].values.sum() == sum(DEATHS)


@pytest.mark.parametrize(
    ("title", "warned"),
    [
        ("Deaths by age: January to December 2020", set()),
        ("Deaths in 2020 as of March 2021", set()),
        ("Deaths in 2020 (Centers for Disease Control)", set()),
        ("Deaths from all causes including COVID-19", set()),
        ("Deaths by age: July 2019 to June 2020", {"split_year"}),
        ("Deaths from lung cancer by age", {"some_causes"}),
        ("COVID-19 deaths by age", {"some_causes"}),
        ("Defunciones por suicidio", {"some_causes"}),
    ],
)
def test_what_a_title_says_that_deaths_cover(read, title, warned):
    reading = read(table(f"{title}\nage;value", DEATHS))
    stratum = "some causes only" if "some_causes" in warned else "total"
    assert found(reading, "stratum", "age") == {(stratum, *pair) for pair in zip(STARTS, DEATHS, strict=True)}
    assert warnings(reading) == warned


def test_a_period_in_the_title_is_not_one_year_in_silence(read):
    text = table("Defunciones de 2018 a 2020\nedad;valor", DEATHS)
    assert {row[:2] for row in found(read(text), "year", "period_years", "age")} == {(2019, 3)}
    assert "title_differs" in warnings(read(text, year=2019))


@pytest.mark.parametrize("head", ["age;1;2;total", "age;sex_1;sex_2;total", "age;Férfi;Nő;Összesen"])
def test_sexes_across_in_codes_or_unknown_words(read, head):
    assert by_sex(read(table(head, MALES, FEMALES, BOTH), measure="population")) == PEOPLE


def test_codes_of_sexes_that_the_figures_contradict_are_refused(read):
    with pytest.raises(InputError, match="sex '1' is not understood"):
        read(table("age;1;2", FEMALES, MALES), measure="population")


@pytest.mark.parametrize("units", ["-;-;-", ";-;-", "years;-;-", ";no.;no."])
def test_a_row_of_units_is_passed_over(read, units):
    assert by_sex(read(table(f"age;male;female\n{units}", MALES, FEMALES), measure="population")) == PEOPLE


def test_ages_packed_into_codes(read):
    packed = [f"{age:02}{age + 4:02}" for age in STARTS[:-1]] + ["85UP"]
    head = ["country", *(f"SP.POP.{age}.{sex}" for sex in ("MA", "FE") for age in packed)]
    assert by_sex(read(";".join(head) + "\n" + ";".join(map(str, ["Utopia", *MALES, *FEMALES])))) == PEOPLE


def test_an_unknown_heading_among_ages_is_settled_by_the_total(read):
    rows = [["area", "sex", "Total", *AGES, "Anhysbys"], ["World", *[""] * 21]]
    rows.append(["Utopia", "male", sum(DEATHS) + 99, *DEATHS, 99])
    reading = read("\n".join(";".join(map(str, row)) for row in rows), measure="deaths")
    assert found(reading, "age") == {(None, 99), *zip(STARTS, DEATHS, strict=True)}


@pytest.mark.parametrize(
    ("encoding", "head"),
    [("cp1251", "Возраст;Мужчины;Женщины"), ("cp1250", "Płeć;Mężczyźni;Kobiety"), ("cp932", "年齢;男;女")],
)
def test_a_code_page_is_known_by_the_words_that_it_gives(read, encoding, head):
    text = table(head.replace("Płeć", "Ludność\nWiek"), MALES, FEMALES)
    reading = read(text.encode(encoding), measure="population")
    assert by_sex(reading) == PEOPLE
    assert any(encoding in note.message for note in reading.notes)


def test_a_web_page_saved_as_xls(read):
    rows = "".join(f"<tr><td>{a}<td>{m:,}<td>{f:,}" for a, m, f in zip(AGES, MALES, FEMALES, strict=True))
    page = (
        "<html><style>td {}</style><h1>Census</h1><table><tr><th rowspan=2>Age<th colspan=2>Population"
        f"<sup>1</sup><tr><th>Males<th>Females{rows}<tr><td>Total<td>{sum(MALES):,}<td>{sum(FEMALES):,}</table>"
    )
    assert by_sex(read(page, name="export.xls", decimal="point")) == PEOPLE
    with pytest.raises(InputError, match="breaks off"):
        read(page[:400], name="export.xls")
    with pytest.raises(InputError, match="over the limit"):
        read("<table><tr><td colspan=999999>1</table>")


def test_prevalences_with_per_cent_signs(read):
    assert found(read("age,prevalence\n0-64,8.5%\n65+,25 %\n"), "age") == {(0, 0.085), (65, 0.25)}
    with pytest.raises(InputError, match="Write them alike"):
        read("age,prevalence\n0-64,8.5%\n65+,0.25\n")


@pytest.mark.parametrize("mark", ["", "NA"])
def test_a_missing_figure_at_age_0_is_warned_of(read, mark):
    assert "blank_figures" in warnings(read(table("age;deaths", [mark, *DEATHS[1:]])))


@pytest.mark.parametrize(
    "head",
    [
        "Wiek Age;Mężczyźni Males;Kobiety Females",
        "Age;Male / Hommes;Female / Femmes",
        "연령별;남자인구수 (명);여자인구수 (명)",
        "Age;Population - Sex: male - Variant: estimates;Population - Sex: female - Variant: estimates",
    ],
)
def test_compound_headings_of_sexes(read, head):
    reading = read(table(head, MALES, FEMALES), measure="population")
    assert (by_sex(reading), warnings(reading)) == (PEOPLE, set())


def test_sexes_under_the_heading_of_their_total(read):
    shares = ([round(100 * count / sum(BOTH), 2) for count in counts] for counts in (BOTH, MALES, FEMALES))
    head = "Age;Population;;;Percentage (%);;;Sex ratio\n;;Male;Female;;Male;Female;"
    assert by_sex(read(table(head, BOTH, MALES, FEMALES, *shares, [104] * len(AGES)))) == PEOPLE


def test_sections_under_a_grand_total(read):
    males = table(f"Label;Population\nTotal:;{sum(BOTH)}\nMale:;{sum(MALES)}", MALES)
    assert by_sex(read(males + table(f"Total Female Residents;{sum(FEMALES)}", FEMALES))) == PEOPLE


@pytest.mark.parametrize(
    ("title", "heading", "day"),
    [
        ("Population", "Persons 2020", "2020-07-01"),
        ("Population", "2020 [YR2020]", "2020-07-01"),
        ("Population at the first day of the quarter", "2020Q4", "2020-10-01"),
    ],
)
def test_a_databases_coded_sexes_and_bands_that_share_their_ends(read, title, heading, day):
    ages = [f"{age} tot {age + 5} jaar" for age in STARTS[:-1]] + ["85 jaar of ouder"]
    rows = [
        f"{sex};{age};{count}"
        for sex, counts in (("1 Males", MALES), ("2 Females", FEMALES))
        for age, count in zip(ages, counts, strict=True)
    ]
    reading = read("\n".join([title, f"sex;age;{heading}", *rows]))
    assert (by_sex(reading), warnings(reading)) == (PEOPLE, set())
    assert {str(row[0]) for row in found(reading, "date", "sex", "age")} == {day}


def test_numbers_from_1_may_be_codes_of_ages(read):
    text = "C_AGE,OBS_VALUE\n" + "".join(f"{code},{9000 - 90 * code}\n" for code in range(1, 92))
    with pytest.raises(InputError, match="may hold codes"):
        read(text, measure="population")
    assert (1, 8910) in found(read(text, 'columns = { C_AGE = "age" }', measure="population"), "age")


def test_a_surplus_is_not_a_population(read):
    with pytest.raises(InputError):
        read(table("age;male surplus;female surplus", MALES, FEMALES), measure="population")


def test_a_mark_of_continuation_and_a_row_of_rates_are_passed_over(read):
    lines = table("age;male;female", MALES, FEMALES).splitlines()
    text = "\n".join([*lines[:9], "(continued);;", *lines[9:], "Crude death rate;11;9"])
    reading = read(text, measure="population")
    assert found(reading, "area", "sex", "age") == {("unspecified", *row) for row in PEOPLE}


def test_working_under_the_open_group_is_named_and_left_out(read):
    reading = read(table("age;male;female", MALES, FEMALES) + ";;0.4428\n", measure="population")
    assert by_sex(reading) == PEOPLE
    assert "rows_unused" in codes(reading)


def test_the_un_s_workbooks_are_in_thousands_without_their_titles(read):
    rows = [["Region, subregion, country or area *", "Year", *AGES], ["Utopia", 2020, *MALES]]
    reading = read("\n".join(";".join(map(str, row)) for row in rows), measure="population")
    assert reading.blocks[0].values.sum() == 1000 * sum(MALES)


def test_blanks_among_months_may_be_noughts(read):
    rows = [f"2020-{month:02},{1 if month % 3 else ''},{40 - month % 5}" for month in range(1, 13)]
    text = "\n".join(["period,deaths 0-64,deaths 65+", *rows])
    guessed, told = read(text), read(text, 'zero = ""')
    assert found(guessed, "age") == found(told, "age") == {(0, 8), (65, 457)}
    assert "blank_as_zero" in codes(guessed) - codes(told)
