import random
from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetab.raw.reading import InputError, NotCounts
from readings import figures

TITLE = "Korea, South, {} \tLast modified: 01 Jan 2020;  Methods Protocol: v6 (2017)\n\n"


def test_totals_and_overlapping_groups_count_nobody_twice(read):
    rows = [f"{age},1" for age in range(100)] + ["100+,5", "85+,20", "5-9,5", "unknown,2", "Total,107"]
    found = figures(read("age,population\n" + "\n".join(rows)), "age", "age_width")
    assert sum(value for *_, value in found) == 107
    assert {(None, None, 2), (85, 1, 1), (100, None, 5)} <= set(found)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("0,1\n1,1\n3,1", "row 4: .*age 2 is missing"),
        ("0,1\n1,\n2,1", "row 4: .*age 1 is missing"),
        ("0,1\n1,1\n1,2", "row 4: .*age 1 is given twice"),
        ("0,1\n1,-1", "row 3: .*-1 at age 1"),
        ("0,1\n1,inf", "row 3: .*inf"),
        ("0,1\n1,many", "row 3: .*'many'"),
        ("0,1\n999,1", "row 3: .*at most 130"),
        ("0,1\n1+,1\nTotal,3", "row 4: .*add up to 2"),
        ("0-4,1\n3-9,1", "row 3: .*overlaps"),
        ("0,1\n1,1\n5,1\n10,1\n20,1", "is missing"),
        ("0,1\n1", "row 3: 1 cells"),
        ("Total,3", "only a total"),
        ("", "no rows"),
    ],
)
def test_refusals_name_file_row_and_cause(read, rows, said):
    with pytest.raises(InputError, match=f"input.txt.*{said}"):
        read(f"age,deaths\n{rows}\n")


def test_bare_starts_of_bands_end_in_an_open_group_but_single_ages_do_not(read):
    reading = read("age,deaths\n0,1\n1,1\n5,1\n10,1\n15,1")
    assert [width for width, _ in figures(reading, "age_width")] == [1, 4, 5, 5, None]
    assert "bands_inferred" in [note.code for note in reading.notes]
    assert figures(read("age,deaths\n0,1\n1,1\n2,1"), "age_width")[-1] == (1, 1)


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ("age\tdeaths\n0\t1.234\n1\t2.5", {}, 1.234),
        ("age\tdeaths\n0\t1.234\n1\t2,5", {}, 1234),
        ("age\tdeaths\n0\t1.234\n1\t2500", {}, 1.234),
        ("age\tdeaths\n0\t1.234\n1\t7\nTotal\t1.241", {}, 1234),
        ("age;deaths\n0;1.234\n1;7", {}, 1234),
        ('age,deaths\n0,"1,234"\n1,7', {}, 1234),
        ("age\tdeaths\n0\t1.234\n1\t7", {"decimal": "comma"}, 1234),
    ],
)
def test_the_rest_of_the_file_settles_a_mark(read, text, options, value):
    assert figures(read(text, **options))[0] == (value,)


def test_a_mark_that_nothing_settles_is_refused(read):
    with pytest.raises(InputError, match=r"row 2: .*--decimal"):
        read("age\tdeaths\n0\t1.234\n1\t7")


def test_options_supply_only_what_the_file_lacks(read):
    reading = read("area,age,value\nHere,0,5", area="There", sex="male", year=1990, measure="population")
    assert figures(reading, "area", "sex", "measure", "date") == [
        ("Here", "male", "population", date(1990, 7, 1), 5)
    ]
    assert {note.code for note in reading.notes} == {"option_unused", "mid_year_assumed"}


def test_m_beside_h_is_not_taken_for_male(read):
    with pytest.raises(InputError, match="female, male or total"):
        read("sexo,edad,defunciones\nH,0,1\nM,0,2")


def test_causes_keep_the_rest_of_their_total(read):
    found = figures(read("age,cause,deaths\n0,heart,2\n0,Total,5\n1+,Total,7"), "age")
    assert sorted(found) == [(0, 2), (0, 3), (1, 7)]


def test_hmd_triangles(read):
    text = TITLE.format("Deaths (Lexis triangle)") + "Year Age Cohort Female Male Total\n"
    reading = read(text + "2000 0 2000 3.5 4 7.5\n2000 0 1999 1 2 3\n2000 1+ . 9 9 18\n")
    found = [row[1:] for row in figures(reading, "sex", "area", "age", "triangle") if row[0] == "female"]
    assert found == [
        ("Korea, South", 0, "lower", 3.5),
        ("Korea, South", 0, "upper", 1),
        ("Korea, South", 1, None, 9),
    ]


def test_hmd_border_change_and_missing_years(read):
    text = TITLE.format("Population size (abridged)") + "Year Age Female Male Total\n"
    reading = read(text + "1958 0+ . . .\n1959- 0+ 1 1 2\n1959+ 0+ 3 3 6\n")
    assert set(figures(reading, "year", "date")) >= {
        (1958, date(1958, 12, 31), 2),
        (1959, date(1959, 1, 1), 6),
    }
    assert len(figures(reading)) == 6


def test_hmd_births(read):
    reading = read(TITLE.format("Births (1-year)") + "Year Female Male Total\n2000 1 2 3\n")
    assert ("births", "male", None, 2) in figures(reading, "measure", "sex", "age")


@pytest.mark.parametrize(
    "title", ["Death rates (period 1x1)", "Exposure to risk (cohort 1x1)", "Deaths (period 1x10)"]
)
def test_hmd_files_that_are_not_a_years_counts_are_left_out(read, title):
    with pytest.raises(NotCounts):
        read(TITLE.format(title) + "Year Age Female Male Total\n2000 0 1 1 2\n")


def test_parquet_with_the_columns_of_counts(read):
    frame = pd.DataFrame(
        {"measure": "deaths", "age": [0, 1, None], "age_width": [1, None, None], "value": [1.234, 2, 3]}
    )
    assert sorted(figures(read(frame.to_parquet()), "age", "age_width"), key=str) == [
        (0, 1, 1.234),
        (1, None, 2),
        (None, None, 3),
    ]


def test_a_large_file_is_refused_at_the_right_row(read):
    rows = [f"Area {area},{age},7" for area in range(100) for age in range(100)]
    assert len(figures(read("area,age,deaths\n" + "\n".join(rows)))) == 10_000
    rows[9000] = "Area 90,0,-7"
    for blank, row in (("", 9002), ("\n", 9003)):
        with pytest.raises(InputError, match=f"row {row}:"):
            read(f"area,age,deaths\n{blank}" + "\n".join(rows))


@given(
    st.lists(st.integers(0, 10**8), min_size=1, max_size=30),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n"]),
    st.randoms(),
)
def test_any_dialect_reads_back(read, cents, delimiter, encoding, newline, rng):
    mark = "," if delimiter == ";" else "."
    rows = [("España", str(age), f"{n / 100:.2f}".replace(".", mark)) for age, n in enumerate(cents)]
    rng.shuffle(rows)
    text = newline.join(["A title", *map(delimiter.join, [("Area", "AGE", "Deaths"), *rows])])
    assert sorted(figures(read(text.encode(encoding)), "age", "area")) == [
        (age, "España", n / 100) for age, n in enumerate(cents)
    ]


def test_damaged_files_are_read_or_cleanly_refused(read):
    rng, refused = random.Random(0), 0
    sample = b"area,sex,year,age,cohort,deaths\nA,f,2000,0,2000,1.5\nA,f,2000,0,1999,2\nA,f,2000,1+,,3\n"
    for _ in range(400):
        damaged = bytearray(sample)
        for _ in range(rng.randint(1, 3)):
            damaged[rng.randrange(len(damaged))] = rng.choice(b'0,;"\n\r-+. e9\x00\x81\xff')
        try:
            read(bytes(damaged))
        except InputError:
            refused += 1
    assert 100 < refused < 400


def test_a_stray_byte_in_utf8_is_refused(read):
    with pytest.raises(InputError, match="row 3"):
        read("area,age,deaths\nCôte,0,1\n".encode() + b"C\xf4te,1,1")


def test_a_group_that_cuts_across_the_bands_is_left_out_if_they_cover_it(read):
    text = "age,population\n0-14,10\n15-19,5\n20-64,30\n65+,8\nUnder 18,13\n18 and over,{}"
    reading = read(text.format(40))
    assert sorted(figures(reading, "age")) == [(0, 10), (15, 5), (20, 30), (65, 8)]
    assert "crossing_groups" in [note.code for note in reading.notes]
    with pytest.raises(InputError, match="add up to 38"):
        read(text.format(30))
