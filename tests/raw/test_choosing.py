"""One known table in random layouts, languages and surroundings gives the same counts, or a refusal."""

import random
from itertools import product

import pytest

from lifetab.raw.readers import read_file
from lifetab.raw.reading import InputError, ReadOptions
from readings import age_label, found, simulated, text_of

# Headings of area, sex, age, year and figures; female, male, total; forms of ages. The last three are in
# no word list: Welsh, Basque, and a program's codes.
LANGUAGES = [
    ("Area|Sex|Age|Year|Deaths", "Females|Males|Total", "{} years|{} to {} years|{} and over"),
    ("Provincia|Sexo|Edad|Año|Defunciones", "Mujeres|Hombres|Total", "{} años|De {} a {} años|{} y más"),
    ("Regio|Geslacht|Leeftijd|Jaar|Aantal", "Vrouwen|Mannen|Totaal", "{} jaar|{}-{} jaar|{} jaar of ouder"),
    ("地域|性別|年齢|年次|死亡数", "女|男|総数", "{}歳|{}～{}歳|{}歳以上"),
    (
        "Ardal|Sex|Oedran|Blwyddyn|Marwolaethau",
        "Benywod|Gwrywod|Cyfanswm",
        "{} oed|{}-{} oed|{} oed a throsodd",
    ),
    (
        "Lurraldea|Sexo|Adina|Urtea|Heriotzak",
        "Emakumeak|Gizonak|Guztira",
        "{} urte|{}-{} urte|{} eta gehiago",
    ),
    ("GEO_NM|SEX|AGE_GRP|REF_YR|DTH_CNT", "2|1|TOT", "{}|{}_{}|{}_999"),
]
GRIDS = [(0, 1, *range(5, 90, 5)), tuple(range(0, 100, 10)), tuple(range(86))]
AREAS, YEARS = {"North": 1, "Côte Sud": 0.5}, {2019: 1, 2020: 1.1}
ABOVE = [[], [["Statistical Office"], ["Table 7"], []], [["Released", "2024-05-01"], ["Page", "1"], []]]
BELOW = [
    [],
    [[], ["Source: simulated"]],
    [[], ["Footnotes:"], ["1", "Figures for the last year are provisional."], [":", "not available"]],
]


def known_table(rng):
    """Its figures by label of area, sex, age and year, the names of those four, and what should be read."""
    names, sexes, forms = (part.split("|") for part in rng.choice(LANGUAGES))
    starts, has_totals, cells, expected = rng.choice(GRIDS), rng.random() < 0.5, {}, set()
    for area, year, sex in product(AREAS, YEARS, (0, 1)):
        counts = simulated(starts, AREAS[area] * YEARS[year])["deaths", ("female", "male")[sex]]
        expected |= {(area, ("female", "male")[sex], year, age, n) for age, n in counts.items()}
        labelled = {age_label(age, starts, forms): n for age, n in counts.items()}
        labelled |= {sexes[2]: sum(counts.values())} if has_totals else {}
        cells |= {(area, sexes[sex], label, year): n for label, n in labelled.items()}
    return cells, names, expected


def laid_out(cells, names, down, across, rng):
    def labels(places):
        return list(dict.fromkeys(tuple(key[at] for at in places) for key in cells))

    by_place = {(tuple(k[at] for at in down), tuple(k[at] for at in across)): n for k, n in cells.items()}
    stubs, heads = sorted(labels(down), key=lambda stub: stub[:-1]), labels(across)
    header = [[*[""] * len(down), *(head[level] for head in heads)] for level in range(len(across))]
    header = header or [[*[""] * len(down), names[4]]]
    header[-1][: len(down)] = [names[at] for at in down]
    body = [[*stub, *(by_place[stub, head] for head in heads)] for stub in stubs]
    if len(down) > 1 and rng.random() < 0.3:
        body = [["" if at and body[at - 1][0] == row[0] else row[0], *row[1:]] for at, row in enumerate(body)]
    if not across and rng.random() < 0.3:
        header, body = [["id", *header[0]]], [[1000 + at, *row] for at, row in enumerate(body)]
    return header + body


def random_file(rng):
    cells, names, expected = known_table(rng)
    across = rng.choice([[], [], [1], [3], [2], [3, 1], [1, 2]])
    down = sorted((at for at in range(4) if at not in across), key=lambda at: (at == 2, rng.random()))
    if 3 in across and rng.random() < 0.5:
        blocks = [{key: n for key, n in cells.items() if key[3] == year} for year in YEARS]
        rows = [row for block in blocks for row in [*laid_out(block, names, down, across, rng), []]]
    else:
        rows = laid_out(cells, names, down, across, rng)
    return text_of(rng.choice(ABOVE) + rows + rng.choice(BELOW), rng.choice(",;\t")), expected


def test_the_same_counts_or_a_refusal(read):
    refused = 0
    for seed in range(80):
        text, expected = random_file(random.Random(seed))
        try:
            reading = read(text, measure="deaths")
        except InputError:
            refused += 1
        else:
            assert found(reading, "area", "sex", "year", "age") == expected, seed
    assert refused < 20


def test_a_damaged_table_is_not_rescued_by_another_reading(read):
    """A cell, a row or a label goes wrong in a table whose totals would show it."""
    for seed in range(60):
        rng, starts = random.Random(seed), GRIDS[0]
        counts = simulated(starts)
        sexes = [counts["deaths", sex] for sex in ("female", "male")]
        body = [[age_label(age, starts), *(own[age] for own in sexes)] for age in starts]
        rows = [["Age", "Females", "Males"], *body, ["Total", *(sum(own.values()) for own in sexes)]]
        at = rng.randrange(2, len(body))
        label, female, male = rows[at]
        rows[at : at + 1] = rng.choice(
            [
                [],
                [[label]],
                [[label, female]],
                [[label, "lots", "many"]],
                [["1O-l4x", female, male]],
                [["", female, male]],
                [[label, female + 900, male]],
                [[label, female, male, 7]],
            ]
        )
        with pytest.raises(InputError):
            read(text_of(rows), measure="deaths")


def test_inspection_has_the_reasons_and_the_readings_that_failed(tmp_path):
    starts, counts = GRIDS[0], simulated()
    rows = []
    for year in (2000, 2001):
        rows += [["Oed", year], *([age_label(a, starts), counts["deaths", "male"][a]] for a in starts), []]
    (path := tmp_path / "stacked.csv").write_text(text_of(rows))
    read_file(path, ReadOptions(measure="deaths"), seen := [])
    assert [table.meanings["column 2"] for table in seen] == ["deaths, year=2000", "deaths, year=2001"]
    assert seen[0].reasons == {
        "column 1": "its labels run through the ages",
        "column 2": "its figures run along the ages",
    }
    assert "'Oed'" in seen[0].rejected[0]
