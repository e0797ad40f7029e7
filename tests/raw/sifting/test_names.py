"""What codes and unknown words are taken for. All figures are simulated."""

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, figures, found, simulated, text_of, warnings_of, workbook

STARTS = tuple(range(0, 90, 5))
COUNTS, AGES = simulated(STARTS), [age_label(age, STARTS) for age in STARTS]
MEN, WOMEN = COUNTS["population", "male"], COUNTS["population", "female"]
BY_SEX = {("male", *row) for row in MEN.items()} | {("female", *row) for row in WOMEN.items()}
ROWS = list(zip(AGES, MEN.values(), strict=True))


def labels(reading, *fields):
    return {row[:-1] for row in figures(reading, *fields)}


def long(headings, *series):
    rows = ([*names, age, n + at] for at, names in enumerate(series) for age, n in ROWS)
    return text_of([[*headings, "age", "population"], *rows])


@pytest.mark.parametrize(
    "heading",
    [
        lambda age: f"PopD5a{age}",
        lambda age: f"E_{age or ''}U{age + 5 if age < 85 else 110}",
    ],
)
def test_ages_within_codes(read, heading):
    rows = [["Reg", *map(heading, STARTS)], ["North", *MEN.values()]]
    assert found(read(text_of(rows), measure="population"), "age") == set(MEN.items())


def test_a_year_in_a_heading_is_no_age(read):
    with pytest.raises(InputError, match="'pop19' may be a year"):
        read("name,pop19\nNorth,500\nSouth,700")


@pytest.mark.parametrize(
    ("time", "year", "warning"), [(200112, 2001, "day_assumed"), (201920, 2019, "split_year")]
)
def test_times_in_six_digits(read, time, year, warning):
    for text in (
        long(["time"], [time]),
        text_of([["Zeit", "Raum", *(f"Pers {a}" for a in AGES)], [time, "A", *MEN.values()]]),
    ):
        reading = read(text, measure="population")
        assert (labels(reading, "year"), warnings_of(reading)) == ({(year,)}, {warning})


@pytest.mark.parametrize(
    ("men", "women", "more"), [("M", "Kv", []), ("männl.", "weibl.", []), ("H", "M", ["HM"])]
)
def test_sexes_in_short(read, men, women, more):
    series = {men: (1, 0), women: (0, 1)} | dict.fromkeys(more, (1, 1))
    rows = [[sex, "0+", 3 * a + 4 * b] for sex, (a, b) in series.items()]
    assert {("male", 3), ("female", 4)} <= found(read(text_of([["sex", "age", "deaths"], *rows])), "sex")


@pytest.mark.parametrize(
    ("heading", "names"),
    [("scenario", ["Low", "High"]), ("IMD quintile", ["1", "2"]), ("Gruppe", ["deutsch", "nichtdeutsch"])],
)
def test_kinds_of_people_or_estimates_are_no_areas(read, heading, names):
    reading = read(long([heading], *([name] for name in names)))
    assert labels(reading, "area", "stratum") == {("unspecified", name) for name in names}


def test_levels_of_places_make_one_name(read):
    towns = (
        f"{start}{end}" for start in ("Alt", "Neu", "Ober") for end in ("au", "bach", "dorf", "feld", "hof")
    )
    places = [(a, f"{a}{b}", next(towns)) for a in ("Nord", "Süd") for b in ("tal", "berg") for _ in range(3)]
    # Namesakes in other districts, and in the same, which only a code tells apart.
    places += [
        (*places[3][:2], places[0][2]),
        (*places[6][:2], places[0][2]),
        (*places[9][:2], places[7][2]),
        places[1],
    ]
    rows = [[*names, 4100 + 3 * at, *(n + at for n in MEN.values())] for at, names in enumerate(places)]
    reading = read(
        text_of([["SD", "SGG", "DONG", "CODE", *(f"P{age}" for age in AGES)], *rows]), measure="population"
    )
    assert (len(labels(reading, "area")), labels(reading, "stratum")) == (len(places), {("total",)})


def test_long_titles_that_differ_in_a_few_words(read):
    title = "Table {} Estimated resident {}population, states and territories, by remoteness and by age group"
    sheets = {
        f"Table_{at}": [[title.format(at, kind)], [], ["Age", "Number"], *([age, at * n] for age, n in ROWS)]
        for at, kind in enumerate(["Indigenous ", "Non-Indigenous ", ""], 1)
    }
    first = {stratum: n for stratum, age, n in figures(read(workbook(sheets)), "stratum", "age") if age == 0}
    assert first == {"Indigenous": MEN[0], "Non-Indigenous": 2 * MEN[0], "total": 3 * MEN[0]}


def test_a_measure_needs_both_its_shape_and_a_word(read):
    def table(note, by_age=MEN):
        return text_of([["Age", "Men"], *zip(AGES, by_age.values(), strict=True), [], [note]])

    reading = read(table("Source: the census"))
    assert (labels(reading, "measure"), warnings_of(reading)) == ({("population",)}, {"role_from_contents"})
    for text in (
        table("Source: the office"),
        table("Source: the census", COUNTS["deaths", "male"]),
        table("Source: the census of cancer"),
    ):
        with pytest.raises(InputError, match="--measure"):
            read(text)


def test_a_database_with_many_columns_of_ages_keeps_its_sexes(read):
    rows = [
        [2020, 2019, sex, 8_000_000 + 7 * age * age + len(sex), age, age + 5, age + 2.5, label, by_age[age]]
        for sex, by_age in (("Male", MEN), ("Female", WOMEN))
        for age, label in zip(STARTS, AGES, strict=True)
    ]
    headings = ["Year", "Period", "SexName", "RowID", "AgeStart", "AgeEnd", "AgeMid", "AgeLabel", "DataValue"]
    assert found(read(text_of([headings, *rows]), measure="population"), "sex", "age") == BY_SEX


def test_years_that_are_repeated_beside_each_sex(read):
    years, blank = range(2000, 2008), [""] * len(AGES)
    rows = [[year, *MEN.values(), year, *WOMEN.values()] for year in years]
    reading = read(
        text_of([["", "Males", *blank[1:], "Females", *blank], ["Year", *AGES, "", *AGES], *rows]),
        measure="population",
    )
    assert found(reading, "year", "sex", "age") == {(year, *row) for year in years for row in BY_SEX}


def test_a_space_after_the_millions_alone(read):
    assert found(read("age;population\n0;2 444928\n1+;96 978 188"), "age") == {
        (0, 2_444_928),
        (1, 96_978_188),
    }


def test_ten_year_bands_after_the_first_five(read):
    starts = (0, *range(5, 95, 10))
    deaths = simulated(starts)["deaths", "male"]
    widths = found(read(text_of([["age", "deaths"], *deaths.items()])), "age", "age_width")
    assert widths == {(age, {0: 5, 85: None}.get(age, 10), n) for age, n in deaths.items()}


@pytest.mark.parametrize("sexes", [("Males",), ("Males", "Females")])
def test_a_sex_in_the_corner_of_each_table(read, sexes):
    rows = [["Population by council area, 2002"]]
    for sex, own in zip(sexes, (MEN, WOMEN), strict=False):
        rows += [
            [],
            ["", "Age"],
            [sex, *AGES],
            ["North", *own.values()],
            ["South", *(n + 9 for n in own.values())],
        ]
    listed = {row[1:] for row in found(read(text_of(rows)), "area", "sex", "age") if row[0] == "North"}
    assert listed == {row for row in BY_SEX if f"{row[0]}s".title() in sexes}


def test_town_and_country_beside_a_column_of_places(read):
    reading = read(
        long(["Location", "AreaType"], *([a, b] for a in ("North", "South") for b in ("Urban", "Rural")))
    )
    assert labels(reading, "area", "stratum") == {
        (a, b) for a in ("North", "South") for b in ("Urban", "Rural")
    }


@pytest.mark.parametrize(
    ("clause", "sex"), [("males", "male"), ("males, females", "total"), ("males in part", "total")]
)
def test_a_sex_that_is_a_clause_of_a_long_title(read, clause, sex):
    title = f"Holders of permanent assurances, {clause}, at all offices - the investigation of the bureau"
    assert labels(read(text_of([[title], [], ["age", "population"], *ROWS])), "sex") == {(sex,)}
