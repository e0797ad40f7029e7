"""Made-up figures in the publishers' formats."""

from datetime import date

import pytest

from lifetab.raw.reading import InputError, NotCounts
from readings import codes, figures, found, workbook
from samples import GENESIS, PX, SDMX

NEW_YEAR = date(2020, 1, 1)
EUROSTAT_AGES = [
    ("TOTAL", "Total", 1007),
    ("UNK", "Unknown", 0),
    ("Y1", "1 year", 4),
    ("Y_LT1", "Less than 1 year", 3),
    ("Y_OPEN", "Open-ended age class", 1000),
]


@pytest.mark.parametrize("kind", SDMX)
def test_eurostat(read, kind):
    header, row = SDMX[kind].split("\n")
    rows = [row.format(code=code, label=label, n=n) for code, label, n in EUROSTAT_AGES]
    reading = read(
        "\n".join([header, *rows]), name="estat_demo_pjan.txt" if kind == "tsv" else "download.csv"
    )
    assert found(reading, "age", "age_width") == {(0, 1, 3), (1, 1, 4), (2, None, 1000), (None, None, 0)}
    keys = {row[:-1] for row in figures(reading, "measure", "area", "stratum", "sex", "date")}
    assert keys == {("population", "AT", "total", "female", NEW_YEAR)}


def test_a_column_added_to_a_download_is_no_stratum(read):
    text = "TIME,GEO,AGE,SEX,UNIT,Value,Review\n2.016E+03,AT,Y_GE0,F,Number,5,checked"
    assert figures(read(text, measure="deaths"), "stratum", "year") == [("total", 2016, 5)]


def test_eurostats_open_group_starts_where_each_series_ends_and_faulty_series_are_named(read):
    rows = {"TOTAL": "6\t6\t90", "Y_LT1": "1\t1\t1", "Y1": "2\t: \t2", "Y_OPEN": "3\t5\t3"}
    text = "unit,sex,age,geo\\time\t2001 \t2000 \t1999 \n" + "\n".join(
        f"NR,M,{a},FR\t{n}" for a, n in rows.items()
    )
    reading = read(text, measure="deaths")
    assert {row for row in figures(reading, "age_width", "year", "age") if row[0] is None} == {
        (None, 2001, 2, 3),
        (None, 2000, 1, 5),
    }
    assert any("1999" in note.message for note in reading.notes if note.code == "series_left_out")
    with pytest.raises(InputError, match="add up to 6"):
        read(text, "skip_faulty_series = false", measure="deaths")
    with pytest.raises(NotCounts, match="age reached"):
        read(text, name="demo_mager.tsv", measure="deaths")


def test_eurostats_other_dimensions_are_strata_and_its_life_tables_are_tables(read):
    text = "unit,citizen,age,sex,geo\\time\t2020\nNR,TOTAL,Y_GE0,F,AT\t5\nNR,NAT,Y_GE0,F,AT\t4"
    assert found(read(text, measure="population"), "stratum") == {("total", 5), ("NAT", 4)}
    rows = [
        "PROBDEATH,F,Y_LT1,AT\t0.1",
        "PROBDEATH,F,Y_GE1,AT\t1",
        "PROBSURV,F,Y_LT1,AT\t0.9",
        "LIFEXP,F,Y_LT1,AT\t9",
    ]
    reading = read("\n".join(["indic_de,sex,age,geo\\time\t2020", *rows]))
    assert found(reading, "measure", "age") == {("qx", 0, 0.1), ("qx", 1, 1), ("ex", 0, 9)}


def test_eurostats_workbook_with_a_sheet_for_each_age(read):
    def sheet(age, n):
        return [
            ["Data extracted on 01/02/2024 10:00:00 from [ESTAT]"],
            ["Dataset: ", "Population on 1 January by age and sex [demo_pjan__custom_1]"],
            ["Last updated: ", "28/09/2023 23:00"],
            [],
            ["Time frequency", None, "Annual"],
            ["Unit of measure", None, "Number"],
            ["Age class", None, age],
            ["Sex", None, "Males"],
            [],
            ["TIME", "2019", None, "2020", None],
            ["GEO (Labels)"],
            ["Austria", ":", None, n, "p"],
            [],
            ["Special value"],
            [":", "not available"],
        ]

    book = {
        "Summary": [["Contents"]],
        "Sheet 1": sheet("Less than 1 year", 3),
        "Sheet 2": sheet("1 year or over", 9),
    }
    assert found(read(workbook(book)), "area", "sex", "date", "age") == {
        ("AT", "male", NEW_YEAR, 0, 3),
        ("AT", "male", NEW_YEAR, 1, 9),
    }


@pytest.mark.parametrize("kind", GENESIS)
def test_genesis(read, kind):
    reading = read(GENESIS[kind].encode("latin-1"))
    assert found(reading, "area", "age") == {
        ("Bremen", 0, 0),
        ("Bremen", 1, 7),
        ("Hessen", 0, 5),
        ("Hessen", 1, 6),
    }
    keys = {row[:-1] for row in figures(reading, "measure", "stratum", "sex", "date")}
    assert keys == {("population", "total", "male", date(2019, 12, 31))}


def test_ines_files_agree_on_their_areas(read):
    text = (
        "Total Nacional\tProvincias\tSexo\tEdad simple\tPeriodo\tTotal\n"
        "Total Nacional\t\tMujeres\t0 y más años\t1 de enero de 2020\t2.965\n"
        "Total Nacional\t28 Madrid\tMujeres\t0 y más años\t1 de enero de 2020\t965\n"
    )
    sheet = [
        ["Results by Province"],
        ["Resident population by date, sex and age"],
        [" ", "1 January 2020"],
        [" ", "Females"],
        ["0 years or more"],
        ["    National Total", 2965],
        ["    28 Madrid", 965],
    ]
    expected = {("Spain", "female", NEW_YEAR, 2965), ("28 Madrid", "female", NEW_YEAR, 965)}
    assert found(read(text, measure="population"), "area", "sex", "date") == expected
    assert found(read(workbook({"tabla-1": sheet})), "area", "sex", "date") == expected
    assert ("España", 2965) in figures(read(text, measure="population", area="España"), "area")


def test_ines_rates_are_per_thousand(read):
    rows = [
        "Tasa de mortalidad;0;2019;2,5",
        "Tasa de mortalidad;1;2019;0,25",
        "Esperanza de vida;0;2019;83,5",
    ]
    reading = read("\n".join(["Funciones;Edad;Periodo;Total", *rows]))
    assert found(reading, "measure", "age") == {("mx", 0, 0.0025), ("mx", 1, 0.00025), ("ex", 0, 83.5)}


def test_undata_takes_the_latest_complete_version(read):
    def rows(source, area="Total", **by_age):
        ages = {"young": "0 - 4", "old": "5 +", "all": "Total"}
        return "".join(
            f"Utopia,2018,{area},Male,{ages[age]},Estimate - de jure,Final figure,{source},{n},1\n"
            for age, n in by_age.items()
        )

    header = "Country or Area,Year,Area,Sex,Age,Record Type,Reliability,Source Year,Value,Value Footnotes\n"
    text = header + rows(2018, all=3, young=1, old=2) + rows(2019, all=7, young=3, old=4) + rows(2020, old=9)
    text += rows(2018, "Urban", young=1, old=1) + "\nfootnoteSeqID,Footnote\n1,Unrevised data.\n"
    assert found(read(text), "stratum", "age") == {
        ("total", 0, 3),
        ("total", 5, 4),
        ("urban", 0, 1),
        ("urban", 5, 1),
    }
    assert len(figures(read(text, '[keep]\n"Source Year" = 2019'))) == 2


def wonder(groups, rows, *parameters, delimiter="\t"):
    header = [
        "Notes",
        *(name for group in groups for name in (group, f"{group} Code")),
        "Deaths",
        "Population",
    ]
    lines = [[*header, "Crude Rate"]]
    for *labels, deaths, population in rows:
        cells = [cell for label in labels for cell in (label, label[:2])]
        lines.append(["Total" * ("" in labels), *cells, deaths, population, "Unreliable"])
    footer = [
        "---",
        "Dataset: Underlying Cause of Death",
        "Query Parameters:",
        *parameters,
        "Show Totals: True",
        "---",
    ]
    return "\n".join(
        delimiter.join(f'"{c}"' if c else "" for c in line) for line in lines + [[f] for f in footer]
    )


@pytest.mark.parametrize("delimiter", "\t,")
def test_wonder_keeps_suppressed_deaths_and_counts_its_population_once(read, delimiter):
    rows = [("< 1 year", "Flu", 10, 500), ("< 1 year", "Falls", "Suppressed", 500), ("< 1 year", "", 14, 500)]
    rows += [("1+ years", "Flu", 20, 900), ("1+ years", "", 20, 900), ("", "", 34, 1400)]
    query = ("States: Ohio (39)", "Gender: Female", "Year/Month: 2020")
    reading = read(wonder(["Ten-Year Age Groups", "ICD Chapter"], rows, *query, delimiter=delimiter))
    assert found(reading, "measure", "age") == {
        ("deaths", 0, 10),
        ("deaths", 0, 4),
        ("deaths", 1, 20),
        ("population", 0, 500),
        ("population", 1, 900),
    }
    assert {row[:-1] for row in figures(reading, "area", "stratum", "sex", "year")} == {
        ("Ohio", "total", "female", 2020)
    }


def test_wonder_by_year_and_sex_with_totals_over_each(read):
    rows = [
        ("2019", "Female", "0+ years", 3, 30),
        ("2019", "Female", "", 3, 30),
        ("2019", "Male", "0+ years", 4, 40),
    ]
    rows += [("2019", "", "", 7, 70), ("", "", "", 7, 70)]
    reading = read(wonder(["Year", "Sex", "Single-Year Ages"], rows))
    assert found(reading, "year", "sex") == {
        (2019, "female", 3),
        (2019, "female", 30),
        (2019, "male", 4),
        (2019, "male", 40),
    }
    assert not [note for note in reading.notes if note.severity == "warning"]


def test_a_wonder_query_for_some_causes_cannot_pass_for_all_deaths(read):
    rows = [("0+ years", 3, 30)]
    reading = read(wonder(["Ten-Year Age Groups"], rows, "ICD-10 Codes: C00-D48 (Neoplasms)"))
    assert {stratum for stratum, _ in figures(reading, "stratum")} == {"C00-D48 (Neoplasms)"}
    assert {"query_filtered", "years_pooled"} <= codes(reading)
    with pytest.raises(InputError, match="overlap"):
        read(wonder(["Ten-Year Age Groups", "ICD-10 113 Cause List"], [("0+ years", "Flu", 3, 30)]))
    with pytest.raises(InputError, match="whole years"):
        read(wonder(["Ten-Year Age Groups"], rows, "Year/Month: Jan., 2020"))


def test_indias_c13(read):
    sheet = [
        [None, None, None, None, "C-13 SINGLE YEAR AGE RETURNS BY RESIDENCE AND SEX"],
        ["Table", "State", "Distt.", "Area Name", "Age", "Total", None, "Rural", None],
        ["Name", "Code", "Code"],
        [None, None, None, None, None, "Males", "Females", "Males", "Females"],
        [None, None, None, None, 1, 2, 3, 4, 5],
        [],
        ["C3713", "01", "001", "District - A (01)", "All ages", 10, 20, 3, 7],
        ["C3713", "01", "001", "District - A (01)", "0+", 9, 18, 2, 4],
        ["C3713", "01", "001", "District - A (01)", "Age not stated", 1, 2, 1, 3],
    ]
    reading = read(workbook({"C-13": sheet}, "xls"), year=2011)
    assert len(figures(reading)) == 8
    assert ("population", "District - A (01)", "rural", "female", date(2011, 3, 1), None, 3) in figures(
        reading, "measure", "area", "stratum", "sex", "date", "age"
    )


@pytest.mark.parametrize(
    "data",
    [
        'DATA=\n1 ".."\n2 ".."\n"-" "-"\n5,6;',
        'KEYS("terület")=CODES;\nKEYS("kor")=VALUES;\nDATA=\n"02","1-",5 6\n"01","0",1 ".."\n'
        '"01","1-",2 "..";',
    ],
)
def test_pc_axis_whole_and_sparse(read, data):
    reading = read((PX + data).encode("iso-8859-2"))
    assert found(reading, "area", "year", "age") == {
        ("Győr", 2019, 0, 1),
        ("Győr", 2019, 1, 2),
        ("Pécs", 2019, 0, 0),
        ("Pécs", 2020, 0, 0),
        ("Pécs", 2019, 1, 5),
        ("Pécs", 2020, 1, 6),
    }
    assert ("population", date(2019, 12, 31), 5) in figures(reading, "measure", "date")


def test_pc_axis_contents_have_units_of_their_own(read):
    text = """CONTENTS="Population";STUB="Age";HEADING="Statistic";CONTVARIABLE="Statistic";
        VALUES("Age")="0+";VALUES("Statistic")="Number","Deaths","Change";
        UNITS("Number")="Thousand";UNITS("Deaths")="Number";UNITS("Change")="%";DATA=1.5 20 0.3;"""
    assert found(read(text), "measure", "stratum") == {("population", "total", 1500), ("deaths", "total", 20)}


def test_a_publishers_title_outweighs_a_measure_given_for_a_whole_folder(read):
    reading = read(GENESIS["across"], measure="deaths")
    assert {measure for measure, _ in figures(reading, "measure")} == {"population"}
    assert "option_unused" in codes(reading)


def test_a_pc_axis_file_that_breaks_off_is_refused(read):
    with pytest.raises(InputError, match="7 figures for 8 cells"):
        read(PX + "DATA=\n1 2 3 4 5 6 7")
    with pytest.raises(InputError, match="before DATA"):
        read(PX)


@pytest.mark.parametrize(
    "text",
    [
        "DATAFLOW,MEASURE: Measure,SEX: Sex,AGE: Age,REGION: Region,TIME_PERIOD: Time Period,OBS_VALUE\n"
        "XX:D(1.0),4: Deaths,3: Persons,A04: 0-4,1: Utopia,2019,3\n"
        "XX:D(1.0),4: Deaths,3: Persons,A05: 5 and over,1: Utopia,2019,9",
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,REF_AREA,Area,MEASURE,Measure,SEX,Sex,AGE,Age,TIME_PERIOD,Time,"
        "OBS_VALUE,Value\n"
        "DATAFLOW,XX:D(1.0),D,UTO,Utopia,DTH,Deaths,_T,Total,Y_LE4,4 years or less,2019,,3,\n"
        "DATAFLOW,XX:D(1.0),D,UTO,Utopia,DTH,Deaths,_T,Total,Y_GE5,5 years or over,2019,,9,",
        "DATAFLOW,REF_AREA,MEASURE,SEX,AGE,TIME_PERIOD,OBS_VALUE\nXX:D(1.0),Utopia,DEATHS,_T,Y0T4,2019,3\n"
        "XX:D(1.0),Utopia,DEATHS,_T,Y_GE5,2019,9\nXX:D(1.0),Utopia,DEATHS,_T,_T,2019,12",
    ],
)
def test_other_agencies_sdmx_is_read_by_its_labels(read, text):
    assert found(read(text), "measure", "area", "stratum", "sex", "year", "age", "age_width") == {
        ("deaths", "Utopia", "total", "total", 2019, 0, 5, 3),
        ("deaths", "Utopia", "total", "total", 2019, 5, None, 9),
    }


WPP = "LocID,Location,VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,"


@pytest.mark.parametrize(
    ("figure", "middle", "name", "measure", "day"),
    [
        ("Pop", 2019.5, "a.csv", "population", date(2019, 7, 1)),
        ("Pop", 2019, "a.csv", "population", date(2019, 1, 1)),
        ("Pop", 2019.5, "PopulationExposureByAge5GroupSex.csv", "exposure", None),
        ("Death", 2019.5, "a.csv", "deaths", None),
    ],
)
def test_world_population_prospects_count_in_thousands(read, figure, middle, name, measure, day):
    text = f"""{WPP}{figure}Male,{figure}Female,{figure}Total
        1,Utopia,2,Medium,2019,{middle},0-4,0,5,1.234,1,2.234
        1,Utopia,2,Medium,2019,{middle},5+,5,-1,0.002,7,7.002"""
    rows = found(read(text, name=name), "sex", "measure", "area", "stratum", "date", "age", "age_width")
    assert {row[1:] for row in rows if row[0] == "male"} == {
        (measure, "Utopia", "total", day, 0, 5, 1234),
        (measure, "Utopia", "total", day, 5, None, 2),
    }


def test_world_population_prospects_life_tables_variants_and_namesakes(read):
    rows = [
        f"{code},Europe,2,{variant},2019,2019.5,{age},1,Male,{figures}"
        for code, variant in ((1, "Medium"), (2, "High"))
        for age, figures in (("0,0,1", "0.1,100000"), ("1+,1,-1", "1,90000"))
    ]
    reading = read("\n".join([WPP + "SexID,Sex,qx,lx", *rows]))
    assert {row for row in found(reading, "measure", "area", "stratum", "sex") if row[-1] == 90_000} == {
        ("lx", "Europe (1)", "total", "male", 90_000),
        ("lx", "Europe (2)", "High", "male", 90_000),
    }


@pytest.mark.parametrize(
    ("keywords", "time", "day"),
    [
        ('CONTENTS="Population";REFPERIOD="1.1.";LAST.UPDATED="2021";', "2020", NEW_YEAR),
        ('CONTENTS="Population 31.12.";', "2020", date(2020, 12, 31)),
        ('CONTENTS="1.1. Population";', "2020", date(2020, 7, 1)),
        ('CONTENTS="Population at the first day of the quarter";', "2020Q2", date(2020, 4, 1)),
    ],
)
def test_pc_axis_reference_days(read, keywords, time, day):
    text = f"""{keywords}STUB="age","Citizenship";HEADING="time";VALUES("age")="0+";VALUES("time")="{time}";
        VALUES("Citizenship")="Citizenship - total";TIMEVAL("time")=TLIST(A1),"{time}";DATA=5;"""
    assert figures(read(text), "stratum", "date") == [("total", day, 5)]


def test_ages_in_another_language_are_not_taken_for_totals(read):
    ages = ",".join(f'"{age} ev"' for age in range(7))
    text = f'CONTENTS="Population";STUB="kor";VALUES("kor")={ages};DATA=1 2 3 4 5 6 7;'
    with pytest.raises(InputError, match="If 'kor' or another holds ages"):
        read(text)


def test_a_download_saved_again_with_other_thousands_marks(read):
    text = "DATAFLOW;sex;age;geo;TIME_PERIOD;OBS_VALUE\nESTAT:DEMO_PJAN(1.0);F;Y_GE0;AT;2020;1.300"
    reading = read(text)
    assert figures(reading) == [(1300,)]
    assert "decimal_mark_assumed" in codes(reading)
