"""One small table of deaths, laid out in many ways."""

import gzip
import io
import zipfile
from datetime import date

import pandas as pd
import pytest

from lifetab.raw.reading import InputError, NotCounts
from readings import codes, figures, found, workbook
from samples import SHAPES

BY_SEX = {
    ("male", 0, 1, 11),
    ("male", 1, 4, 12),
    ("male", 5, None, 1300),
    ("female", 0, 1, 21),
    ("female", 1, 4, 22),
    ("female", 5, None, 2300),
}
ROWS = [["Age", "Males", "Females"], [0, 11, 21], ["1-4", 12, 22], ["5+", 1300, 2300]]


def by_sex(reading):
    return found(reading, "sex", "age", "age_width")


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_counts(read, shape):
    reading = read(SHAPES[shape], measure="deaths")
    assert by_sex(reading) == BY_SEX
    assert {row[:3] for row in figures(reading, "measure", "stratum", "year")} == {("deaths", "total", None)}


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks_with_notes_and_ages_turned_into_dates(read, kind):
    rows = [[], [None, *ROWS[0]], [None, *ROWS[1]], [None, date(2024, 4, 1), 12, 22], [None, *ROWS[3]]]
    reading = read(workbook({"Notes": [["About these data"]], "Deaths": rows}, kind))
    assert by_sex(reading) == BY_SEX
    assert {"ages_from_dates", "part_left_out"} <= codes(reading)


def test_true_numbers_in_a_workbook_are_beyond_doubt_but_text_is_not(read):
    assert figures(read(workbook({"a": [["age", "deaths"], [0, 1.234]]}))) == [(1.234,)]
    with pytest.raises(InputError, match="--decimal"):
        read(workbook({"a": [["age", "deaths"], [0, "1.234"], [1, 2500]]}))


def test_sheets_are_told_apart_by_their_names_or_refused(read):
    def sheet(n):
        return [["age", "deaths"], ["0+", n]]

    assert found(read(workbook({"Males": sheet(1), "Females": sheet(2)})), "sex") == {
        ("male", 1),
        ("female", 2),
    }
    assert found(read(workbook({"1990": sheet(1), "1991": sheet(2)})), "year") == {(1990, 1), (1991, 2)}
    book = workbook({"North": sheet(1), "South": sheet(2)})
    with pytest.raises(InputError, match=r"North.*South.*`sheets_are`"):
        read(book)
    assert found(read(book, 'sheets_are = "area"'), "area") == {("North", 1), ("South", 2)}
    assert figures(read(book, 'sheet = "south"')) == [(2,)]


def test_a_faulty_sheet_refuses_the_workbook(read):
    with pytest.raises(InputError, match="sheet 'b', row 3"):
        read(workbook({"a": [["age", "deaths"], [0, 1]], "b": [["age", "population"], [0, 1], [2, 1]]}))


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_archives_are_one_source_and_their_paths_go_nowhere(read):
    text = SHAPES["compound names"]
    assert by_sex(read(gzip.compress(text.encode("utf-16")))) == BY_SEX
    members = {"../escaped.csv": text, "README.md": "x", "coarse.csv": "sex,age,deaths\nm,0-4,23\nm,5+,1300"}
    assert by_sex(read(zipped(members))) == BY_SEX
    assert not (read.folder.parent / "escaped.csv").exists()
    members["coarse.csv"] = "sex,age,deaths\nm,0-4,24\nm,5+,1299"
    with pytest.raises(InputError, match="different figures"):
        read(zipped(members))
    assert len(figures(read(zipped(members), 'member = "coarse*"'))) == 2


@pytest.mark.parametrize(
    "header",
    ["age,1990,1991", "age,X1990,X1991", ",1990,1991", "age,pop_1990,pop_1991", "Age,Year,\n,1990,1991"],
)
def test_years_across_even_when_the_figures_look_like_years(read, header):
    reading = read(f"{header}\n0,1992,1993\n1+,1994,1995", measure="population")
    assert found(reading, "year", "age") == {
        (1990, 0, 1992),
        (1991, 0, 1993),
        (1990, 1, 1994),
        (1991, 1, 1995),
    }


@pytest.mark.parametrize(
    "spelling",
    [
        "2020-12-31",
        "2020-12-31T00:00:00",
        "31.12.2020",
        "31/12/2020",
        "12/31/2020",
        "20201231",
        "31-Dec-2020",
        "December 31, 2020",
        "31 de diciembre de 2020",
        "31. Dezember 2020",
        "31 décembre 2020",
    ],
)
def test_dates_down_and_across(read, spelling):
    down = read(f'date;age;population\n"{spelling}";0+;5')
    across = read(f'age;"{spelling}"\n0+;5', measure="population")
    assert figures(down, "date") == figures(across, "date") == [(date(2020, 12, 31), 5)]


def test_day_and_month_are_settled_by_the_column_or_the_settings(read):
    text = "date,age,population\n01/07/2020,0+,5\n"
    with pytest.raises(InputError, match=r"row 2.*`date_order`"):
        read(text)
    assert figures(read(text, 'date_order = "mdy"'), "date") == [(date(2020, 1, 7), 5)]
    assert (date(2020, 7, 1), 5) in figures(read(text + "31/12/2020,0+,6"), "date")


def test_a_title_gives_what_it_leaves_in_no_doubt(read):
    reading = read("Female population on 1 January 2019, in thousands\nage,value\n0+,12.5")
    assert figures(reading, "measure", "sex", "date") == [("population", "female", date(2019, 1, 1), 12500)]
    reading = read("Deaths of men and women, updated 2024\nage,value\n0+,12")
    assert figures(reading, "measure", "sex", "year") == [("deaths", "total", None, 12)]


@pytest.mark.parametrize(
    ("title", "value"),
    [
        ("Population x 1000", 2000),
        ("Unit: 1000", 2000),
        ("Población (miles de personas)", 2000),
        ("Population, millions", 2_000_000),
        ("Rounded to thousands", 2),
        ("Thousands of rows were exported", 2),
    ],
)
def test_only_a_unit_in_a_title_scales(read, title, value):
    assert figures(read(f"{title}\nage;population\n0+;2")) == [(value,)]


def test_births_with_months_across(read):
    assert figures(read("year,Jan,Feb,Total\n1990,5,6,11", measure="births"), "date") == [
        (date(1990, 1, 1), 5),
        (date(1990, 2, 1), 6),
    ]


def test_units_in_a_heading_scale_that_column_only(read):
    reading = read("age,Population (thousands),Deaths,Deaths per 1000\n0+,12.5,30,2.4")
    assert found(reading, "measure") == {("population", 12500), ("deaths", 30)}


def test_a_dash_is_zero_only_where_totals_or_settings_say_so(read):
    text = "age,deaths\n0,4\n1,-\n2+,3\n"
    assert figures(read(text + "Total,7")) == figures(read(text, 'zero = "-"')) == [(4,), (0,), (3,)]
    with pytest.raises(InputError, match=r"row 3.*nil or missing"):
        read(text)


def test_a_part_of_a_group_does_not_stand_for_it(read):
    reading = read("age,deaths\n0-4,10\n0,7\n5+,3\nTotal,13")
    assert figures(reading, "age", "age_width") == [(0, 5, 10), (5, None, 3)]
    assert "wider_group_used" in codes(reading)


def test_sexes_that_miss_their_total_are_reported(read):
    assert "sexes_differ" in codes(read("age,male,female,total\n0+,10,10,25", measure="deaths"))
    assert "sexes_differ" not in codes(read("age,male,female,total\n0+,10,10,20", measure="deaths"))


def test_capitals_are_counts_in_an_actuarys_notation(read):
    assert found(read("x,Dx,Ex,mx\n0,3,100,0.03"), "measure") == {("deaths", 3), ("exposure", 100)}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("age,Spain,France\n0,1,2", "`across`"),
        (",Spain,,France,\nage,M,F,M,F\n0,1,2,3,4", "'Spain'.*`across`"),
        ("age,H,M\n0,1,2", "labels.sex|two columns"),
        ("sex,age,deaths\n1,0,5\n2,0,6", "labels.sex"),
        ("age,deaths\nNorth,\n0,1\nSouth,\n0,2", "heading 1"),
        ("hamlet,age,deaths\nA,0,1\nB,0,2", "twice.*'hamlet'"),
        ("age,deaths,deaths\n0,1,2", "two columns"),
        ("age,deaths\n0,1,5\n1,2,5", "3 cells"),
        ('area,age,deaths\n"A,0,1\nA,1,2\nA",2,3', "quotation"),
        ("area,age,deaths\nSpain,0,1\nSpain,1,2\nSpa", "row 4: 1 cells"),
        ("0,5\nage,deaths\n1,6", "above the header"),
        ("year,age,deaths\n2020-W01,0,1", "calendar year"),
        ("Figures in thousands\nage,population,deaths\n0,1,2", "`scale`"),
        ("age,deaths\n0,1\n1,2\nAll figures in thousands", "`scale`"),
        ("age,deaths\n" + "".join(f"{a},{a + 1}\n{a + 5},{a + 1}.965\n" for a in range(5)), "--decimal"),
        ("age,deaths,\n0,1,5\n1,2,5", "comma cuts"),
        ("sexo,edad,defunciones\nM,0,1", "masculino or mujer"),
        ("age deaths\n0 5\n1 6\nolder than that 7", "row 4"),
        ("age,cause,deaths\n0,A00-B99,5\n0,Cholera (A00),2", "overlap"),
        ("<!DOCTYPE html><table>", "web page"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(read, text, said):
    with pytest.raises(InputError, match=said):
        read(text, measure="deaths")


@pytest.mark.parametrize(
    "text",
    [
        "Life expectancy by age\nage,male,female\n0,70,75",
        "Age distribution (%)\nage,male,female\n0+,100,100",
        "Deaths\nMortality rates by age and sex\nage,male,female\n0,2.5,2.1",
        "age,crude rate\n0,4",
        "year,deaths\n2000,5\n2001,6",
    ],
)
def test_tables_without_counts_by_age_are_told_apart_whatever_the_options(read, text):
    with pytest.raises(NotCounts):
        read(text, measure="deaths")


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman", "utf-16-be", "utf-32"])
def test_western_code_pages_are_told_apart(read, encoding):
    text = "area,age,deaths\nEspaña,0,1\nZürich,0,2\nCôte d'Or,0,3\nMálaga,0,4"
    assert figures(read(text.encode(encoding)), "area") == figures(read(text), "area")


def test_another_code_page_is_asked_for(read):
    data = "area,age,deaths\nМосква,0,1".encode("cp1251")
    with pytest.raises(InputError, match="--encoding"):
        read(data)
    assert figures(read(data, encoding="cp1251"), "area") == [("Москва", 1)]


def test_rounded_totals_pass_with_a_warning_and_others_do_not(read):
    text = "age,population\n0,500000\n1,400000\n2+,301000\nTotal,{}"
    assert "totals_differ" in codes(read(text.format(1202000)))
    with pytest.raises(InputError, match="add up to 1201000"):
        read(text.format(1202001))


def test_names_that_look_alike_are_one_area(read):
    reading = read("area,age,deaths\nCôte d'Or,0,1\nCo\u0302te d’Or\u200b,1,2")
    assert figures(reading, "area") == [("Côte d'Or", 1), ("Côte d'Or", 2)]


def test_parquet_as_pandas_writes_it(read):
    frame = pd.DataFrame(
        {"Age": pd.Categorical(["0", "1+"]), "Date": pd.Timestamp("2020-01-01"), "Male": [1.234, 2]}
    )
    for written in (frame, frame.set_index("Age"), frame.iloc[[1, 0]], frame.assign(Female=["1.234,5", "2"])):
        reading = read(written.to_parquet(), measure="population")
        assert ("male", date(2020, 1, 1), 0, 1.234) in figures(reading, "sex", "date", "age")
    assert ("female", 1234.5) in figures(reading, "sex")
    with pytest.raises(InputError, match="Parquet"):
        read(frame.to_parquet()[:-20])


def test_years_of_birth_beside_a_population_and_its_total(read):
    text = (
        "Année de naissance;Âge révolu;Nombre d'hommes;Nombre de femmes\n"
        "2019;0;11;21\n2018 ou avant;1 ou plus;12;22\nTotal;;23;43\n"
    )
    expected = {("male", 0, 1, 11), ("male", 1, None, 12), ("female", 0, 1, 21), ("female", 1, None, 22)}
    assert by_sex(read(text, measure="population", year=2020)) == expected


def test_a_median_age_counts_nobody(read):
    reading = read(
        "Age;Masc;Fem\nMenor 1 ano;11;21\n1-4;12;22\n5+;1300;2300\nMedian age;40;42\n", measure="deaths"
    )
    assert by_sex(reading) == BY_SEX
    assert "average_ages" in codes(reading)


def test_symbols_with_brackets_are_no_sexes_and_annuities_no_ax(read):
    text = "x,m(x),l(x),d(x),T(x),D(x),N(x),a(x)\n0,0.5,100,40,200,100,160,1.6\n1,0.5,60,60,120,60,60,1\n"
    assert {row[:2] for row in figures(read(text), "measure", "sex")} == {
        (measure, "total") for measure in ("mx", "lx", "dx", "person_years_above")
    }


def test_thousands_marked_in_one_column_alone_are_no_decimals(read):
    text = 'age,population,deaths\n0,250000,"1,200"\n1,240000,90\n'
    assert ("deaths", 1200) in figures(read(text), "measure")
    with pytest.raises(InputError, match="--decimal"):
        read("age\tpopulation\tdeaths\n0\t250000\t1,200\n1\t240000\t90\n")


def test_one_name_in_two_spellings_is_pointed_out(read):
    assert "names_alike" in codes(read("area,age,deaths\nUTOPIA.,0,5\nUtopia,1,4\nUtopia,2,3\n"))
    assert "names_alike" not in codes(read("area,age,deaths\nUtopia 1,0,5\nUtopia 2,0,4\n"))


def test_sexes_after_a_total_are_its_parts_and_other_unused_sexes_are_warned_of(read):
    reading = read("Edad,Población total,Hombres,Mujeres\n0+,7,3,4")
    assert found(reading, "measure", "sex") == {
        ("population", "total", 7),
        ("population", "male", 3),
        ("population", "female", 4),
    }
    notes = read("age,deaths,population,males,females\n0+,1,7,3,4").notes
    assert [note.severity for note in notes if note.code == "columns_unused"] == ["warning"]


def test_a_column_that_marks_the_open_group(read):
    reading = read("Age,OpenInterval,Total\n0,FALSE,3\n1,TRUE,4", measure="deaths")
    assert found(reading, "age", "age_width") == {(0, 1, 3), (1, None, 4)}


def test_a_name_is_the_area_and_a_mid_year_in_the_title_is_the_year(read):
    reading = read("Population, mid-2019\nCode,Name,Geography,0-4,5+\nK1,Utopia,Country,3,4")
    assert found(reading, "area", "year") == {("Utopia", 2019, 3), ("Utopia", 2019, 4)}
