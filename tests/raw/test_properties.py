"""Random tables in random dialects, and damaged files."""

import csv
import gzip
import io
import random
from itertools import pairwise

import pytest

from lifetab.raw.reading import InputError
from readings import figures, found, workbook
from samples import GENESIS, PX, SDMX, SHAPES

# Area, sex, age and year; female and male; a single age, a band, the open group, the total and unknown age.
LANGUAGES = [
    ("Area Sex Age Year", "Females Males", "{} years|{} to {}|{} and over|All ages|Age not stated"),
    ("area sex age year", "f m", "{}|{:02}-{:02}|{}+|total|unknown"),
    ("geo sex age time", "F M", "Y{}|Y{}-{}|Y_GE{}|TOTAL|UNK"),
    (
        "Provincia Sexo Edad Año",
        "Mujeres Hombres",
        "{} años|De {} a {} años|{} y más años|Todas las edades|No consta",
    ),
    ("Pays Sexe Âge Année", "Femmes Hommes", "{} ans|{} à {} ans|{} ans ou plus|Ensemble|Inconnu"),
    (
        "Land Geschlecht Alter Jahr",
        "weiblich männlich",
        "{}-Jährige|{} bis {} Jahre|{} und mehr|Insgesamt|unbekannt",
    ),
    ("Região Sexo Idade Ano", "Mulheres Homens", "{} anos|{} a {} anos|{} anos ou mais|Total|Idade ignorada"),
    ("Regione Sesso Età Anno", "Femmine Maschi", "{} anni|{}-{} anni|{} anni e oltre|Totale|Non indicata"),
]
AREAS = ["España", "Korea, South", "Côte d'Or", "X", "New York", "Zürich; Stadt"]


def random_table(rng):
    """The rows of a table, with its figures as numbers, and the figures by area, sex, year, age and width."""
    names, sexes, ages = rng.choice(LANGUAGES)
    single, band, last, total, unknown = ages.split("|")
    starts = rng.choice([range(rng.randint(2, 12)), [0, 1, 5, 10, 15], range(20, 60, 10)])
    cells = {(single if b == a + 1 else band).format(a, b - 1): (a, b - a) for a, b in pairwise(starts)}
    cells |= {last.format(starts[-1]): (starts[-1], None)} | (
        {unknown: (None, None)} if rng.random() < 0.3 else {}
    )
    top, step = rng.choice([30, 2500, 10**7]), rng.choice([1, 1, 0.25])
    expected, long, has_totals = set(), {}, rng.random() < 0.5
    for area in rng.sample(AREAS, rng.randint(1, 2)):
        for sex, word in zip(("female", "male"), sexes.split(), strict=True):
            for year in range(1990, rng.randint(1991, 1992) if not long else max(key[3] for key in long) + 1):
                values = {label: rng.randrange(top) * step for label in cells}
                expected |= {(area, sex, year, *cells[label], value) for label, value in values.items()}
                values |= {total: sum(values.values())} if has_totals else {}
                long |= {(area, word, label, year): value for label, value in values.items()}
    across = rng.sample([1, 2, 3], rng.choice([0, 0, 1, 1, 2]))
    down = rng.sample([at for at in range(4) if at not in across], 4 - len(across))
    stubs, heads = (
        list(dict.fromkeys(tuple(key[at] for at in part) for key in long)) for part in (down, across)
    )
    if rng.random() < 0.3:
        rng.shuffle(stubs)
    header = [[*[""] * len(down), *(str(head[level]) for head in heads)] for level in range(len(across))]
    header = header or [[*[""] * len(down), "Deaths"]]
    header[-1][: len(down)] = [names.split()[at] for at in down]
    by_place = {
        (tuple(key[at] for at in down), tuple(key[at] for at in across)): v for key, v in long.items()
    }
    body = [[*map(str, stub), *(float(by_place[stub, head]) for head in heads)] for stub in stubs]
    if rng.random() < 0.3:
        body.insert(rng.randrange(len(body)), [])
    titles = rng.choice([[], [["Table 1"], []], [["Registry, by place"]]])
    return titles + header + body + rng.choice([[], [[], ["Source: simulated, for a test"]]]), expected


def written(rows, rng):
    """The bytes of the table in some dialect, and its decimal mark."""
    delimiter, decimal = rng.choice(",;\t| "), rng.choice(["point", "comma"])
    thousands = rng.choice(["", "", "'", "\xa0", ",."[decimal == "comma"]])
    case = rng.choice([str, str, str.upper, str.lower])

    def text(cell):
        if isinstance(cell, str):
            return cell if cell in AREAS else case(cell)
        whole, _, part = f"{cell:,.2f}".partition(".")
        return whole.replace(",", thousands) + (".,"[decimal == "comma"] + part) * (part != "00")

    rows, file = [list(map(text, row)) for row in rows], io.StringIO()
    if delimiter == " ":
        pad = rng.choice([str.ljust, str.rjust])
        file.write(
            "\n".join("".join(pad(c, 22) for c in row) if len(row) > 1 else "".join(row) for row in rows)
        )
    else:
        quoting, newline = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), rng.choice(["\n", "\r\n", "\r"])
        csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator=newline).writerows(rows)
    data = file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))
    return gzip.compress(data) if rng.random() < 0.1 else data, decimal


def check_text(read, seed):
    rng = random.Random(seed)
    rows, expected = random_table(rng)
    data, decimal = written(rows, rng)
    try:
        reading = read(data, measure="deaths")
        is_doubtful = any(note.code == "decimal_mark_assumed" for note in reading.notes)
    except InputError as refusal:
        is_doubtful = "may be decimal or of thousands" in str(refusal)
        if not is_doubtful:
            raise
    if is_doubtful:
        reading = read(data, measure="deaths", decimal=decimal)
    assert found(reading, "area", "sex", "year", "age", "age_width") == expected, seed


def test_random_tables_in_random_dialects_read_back(read):
    for seed in range(400):
        check_text(read, seed)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_random_tables_in_workbooks_read_back(read, kind):
    for seed in range(5):
        rows, expected = random_table(random.Random(f"{kind}{seed}"))
        reading = read(workbook({"Sheet1": rows}, kind), measure="deaths")
        assert found(reading, "area", "sex", "year", "age", "age_width") == expected


def test_a_large_file_reads_the_same_by_the_fast_path_and_the_slow(read):
    rows = [f"Area {area};{age};{area * age},5;{age}" for area in range(200) for age in range(100)]
    text = "A title\narea;age;males;females\n{}\n\nSource: simulated\n"
    fast, slow = (read(text.format(gap.join(rows)), measure="deaths") for gap in ("\n", "\n\n"))
    assert figures(fast, "area", "sex", "age") == figures(slow, "area", "sex", "age")
    assert ("Area 199", "male", 99, 19701.5) in figures(fast, "area", "sex", "age")


def damaged(rng):
    samples = [*SHAPES.values(), *GENESIS.values(), PX + "DATA=\n1 2 3 4 5 6 7 8;"]
    samples += [text.format(code="Y_GE0", label="0 years or over", n=5) for text in SDMX.values()]
    data = bytearray(rng.choice(samples).encode())
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        junk = bytes([rng.choice(b'0159,;\t"\n\r-+.=( e\\\x00\x81\xff')])
        data[at : at + rng.choice([0, 1, 1, 8, 200])] = rng.choice(
            [junk, junk, b"", data[other : other + 20]]
        )
    return bytes(data)


def test_damaged_files_are_read_or_cleanly_refused(read):
    rng, refused = random.Random(0), 0
    for _ in range(800):
        try:
            reading = read(damaged(rng), measure="deaths")
        except InputError:
            refused += 1
        else:
            assert all(0 <= value < 1e14 for (value,) in figures(reading))
    assert 160 < refused < 750
