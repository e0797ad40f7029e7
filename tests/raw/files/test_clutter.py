"""What stands in and around a table only for the page or for a program changes none of its counts."""

import json
import random

import pytest

from readings import age_label, codes, found, simulated, text_of

STARTS = tuple(range(0, 90, 5))
COUNTS = simulated(STARTS)
MEN, WOMEN = COUNTS["deaths", "male"], COUNTS["deaths", "female"]
BY_SEX = {(sex, age, n) for sex, own in (("male", MEN), ("female", WOMEN)) for age, n in own.items()}


def table():
    return [["Age", "Males", "Females"], *([age_label(age, STARTS), MEN[age], WOMEN[age]] for age in STARTS)]


def with_column(rows, at, heading, cells):
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, [heading, *cells], strict=False)]


def constant(rows, rng):
    heading, cell = rng.choice([("Version", 2), ("Decimals", 0), ("Data as of", "06/28/2023")])
    return with_column(rows, rng.choice([0, len(rows[0])]), heading, [cell] * 99)


def row_numbers(rows, rng):
    return with_column(rows, 0, rng.choice(["X", "No.", "OBJECTID", "age_group_id"]), range(1, 99))


def remarks(rows, rng):
    cells = ["Revised in 2019" if at in (4, 11) else "" for at in range(99)]
    return with_column(rows, len(rows[0]), rng.choice(["Status", "Notes", ""]), cells)


def footnote_marks(rows, rng):
    mark, labels = rng.choice([" 1/", " a/", " (1)", "*"]), ("Females", "85+", "40-44")
    return [[f"{cell}{mark}" if cell in labels else cell for cell in row] for row in rows]


def column_numbers(rows, rng):
    style = rng.choice([lambda at: f"({at + 1})", lambda at: chr(65 + at), lambda at: at or "A"])
    return [rows[0], list(map(style, range(len(rows[0])))), *rows[1:]]


def page_number(rows, rng):
    return [*rows, ["Page", rng.randint(1, 9)]]


@pytest.mark.parametrize("seed", range(40))
def test_any_clutter_leaves_the_counts_as_they_are(read, seed):
    rng, rows = random.Random(seed), table()
    for change in (constant, row_numbers, remarks, footnote_marks, column_numbers, page_number):
        rows = change(rows, rng) if rng.random() < 0.4 else rows
    reading = read(text_of([["Deaths, 2010"], [], *rows]))
    assert found(reading, "sex", "age") == BY_SEX
    assert {year for year, _, _ in found(reading, "year", "age")} == {2010}
    assert [note.message for note in reading.notes if note.severity == "warning"] == []


@pytest.mark.parametrize(
    "text",
    [
        "age,deaths,population\n0,5,60\n1,2,3\n2+,90,800",
        "age,deaths,population\n1,2,3\n0,5,60",
        "age,deaths,population,exposure\n0,5,60,61\n1,2,3,4\n2+,90,800,801",
        "area,age,deaths\nA,0,5\nA,1,2\nA,2+,90",
        "area,age,deaths\nA,1,2\nB,1,3\nA,2+,90\nB,2+,80",
    ],
)
def test_a_row_of_counts_that_happen_to_run_from_1_is_kept(read, text):
    assert ("deaths", 1, 2) in {(row[0], *row[2:]) for row in found(read(text), "measure", "area", "age")}


def test_the_last_figure_of_a_row_that_reads_1_2_3_is_kept(read):
    reading = read("age,deaths,population\n0,5,60\n1,2,3\n2+,90,800")
    assert ("population", 1, 3) in found(reading, "measure", "age")


def test_a_soft_hyphen_between_two_ages_is_a_dash(read):
    assert found(read(text_of(table()).replace("-", "\xad"), measure="deaths"), "sex", "age") == BY_SEX


def test_rs_numbers_of_rows_have_no_heading(read):
    header, *rows = table()
    lines = [header, *([number, *row] for number, row in enumerate(rows, 1))]
    text = "\n".join("\t".join(map(str, line)) for line in lines)
    assert found(read(text, measure="deaths"), "sex", "age") == BY_SEX


def test_a_unit_among_the_notes_of_a_table_that_does_not_start_in_the_first_column(read):
    rows = [["Population"], *table(), [], ["Units:"], ["in thousands"], ["Reference code:"], ["1A3BPOP1"]]
    rows[2:20] = [[label, 900 - 9 * at, 950 - 9 * at] for at, (label, *_) in enumerate(rows[2:20])]
    reading = read(text_of([["", *row] for row in rows]))
    assert ("male", 0, 900_000) in found(reading, "sex", "age")
    assert "scaled" in codes(reading)


def test_objects_within_the_rows_of_json(read):
    rows = [
        {"age": age, "male": {"count": men}, "female": {"count": women}} for age, men, women in table()[1:]
    ]
    assert found(read(json.dumps(rows), measure="deaths"), "sex", "age") == BY_SEX


def test_rs_numbers_of_rows_under_x_are_not_ages(read):
    risks = [round(0.001 * 1.07**age, 5) for age in range(90)]
    text = text_of([["X", "Umri", "qx"], *([age + 1, age, q] for age, q in enumerate(risks))])
    assert found(read(text), "age") == set(enumerate(risks))


def test_null_bytes_after_the_table_of_a_web_page(read):
    rows = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in table())
    page = f"<html><body><table>{rows}</table>{chr(0) * 40_000}</body></html>"
    assert found(read(page, measure="deaths", encoding="utf-8"), "sex", "age") == BY_SEX
