"""Files that the rules of their formats decide, and offices' downloads with their right values."""

import csv
import re
import shlex
from datetime import date

import pandas as pd
import pytest

from helpers import shared
from lifetab.raw.readers import read_file
from lifetab.raw.reading import InputError, NotCounts, ReadOptions
from readings import codes, found

SDMX = "STRUCTURE,STRUCTURE_ID,ACTION,REF_AREA,AGE,TIME_PERIOD,OBS_VALUE,UNIT_MULT\n"
PX = (
    'MATRIX="A";CONTENTS="Both";STUB="age";HEADING="contents";CONTVARIABLE="contents";VALUES("age")="0+";'
    'VALUES("contents")="Population","Deaths";REFPERIOD("Population")="31 December";DATA=2000 4;'
)


def test_sdmx_multiplies_each_row_and_obeys_deletions(read):
    rows = ["I,UT,Y0T14,2019,2000,0", "I,UT,Y_GE15,2019,6.5,3", "D,UT,Y0T14,2020,2100,0"]
    reading = read(SDMX + "\n".join(f"dataflow,XX:POP(1.0),{row}" for row in rows), measure="population")
    assert found(reading, "year", "age") == {(2019, 0, 2000), (2019, 15, 6500)}
    assert "rows_unused" in codes(reading)


def test_each_content_of_pc_axis_has_its_own_day(read):
    assert ("population", date(2020, 12, 31), 2000) in found(read(PX, year=2020), "measure", "date")


def test_settings_and_titles_as_people_type_them(read):
    reading = read("age,value\n0+,4", 'sex = "Female"\nmeasure = "Deaths"')
    assert found(reading, "sex", "measure") == {("female", "deaths", 4)}
    hmd = "UtopiaPopulation size (abridged)\tLast modified: 2022\n\nYear Age Female Male Total\n2020 0+ 1 2 3"
    assert ("Utopia", date(2020, 1, 1), 3) in found(read(hmd), "area", "date")


def test_percentages_of_the_world_population_prospects_are_skipped(read):
    text = "LocID,Location,Variant,Time,AgeGrpStart,AgeGrpSpan,PopMale\n1,Utopia,Medium,2020,0,-1,100"
    with pytest.raises(NotCounts):
        read(text, name="WPP2024_PopulationByAge5GroupSex_Percentage_Medium.csv")


def test_a_perturbed_census_need_not_make_its_total():
    reading = read_file(shared("cases/formats/zensus-flat.csv"), ReadOptions())
    assert found(reading, "date") == {(date(2022, 5, 15), n) for n in (2000, 6500, 1500)}
    assert "totals_differ" in codes(reading)


def rows_of(block):
    cells = pd.DataFrame(map(vars, block.cells)).astype({"age": float, "age_width": float})
    return block.keys.to_pandas().merge(cells, how="cross").assign(value=block.values.ravel())


def test_offices_files_give_their_published_values():
    by_file = {}
    for row in csv.DictReader(shared("real/offices/expected.csv").read_text("utf-8").splitlines()):
        by_file.setdefault(row["file"], []).append(row)
    for name, rows in by_file.items():
        flags = shlex.split(rows[0]["flags"])
        options = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
        if name == "12621-0001_en.csv":
            with pytest.raises(InputError, match=rows[0]["refusal"]):
                read_file(shared(f"real/offices/{name}"), ReadOptions(**options))
            continue
        reading = read_file(shared(f"real/offices/{name}"), ReadOptions(**options))
        counts = pd.concat(map(rows_of, reading.blocks)).astype({"date": str})
        warned = " ".join(
            note.message.replace(name, "") for note in reading.notes if note.severity == "warning"
        )
        for row in rows:
            is_settled = bool(row["warning"] and re.search(row["warning"], warned, re.IGNORECASE))
            assert is_settled or row["check"], name
            if not is_settled:
                total = counts.query(row["check"], engine="python")["value"].sum()
                assert total == pytest.approx(float(row["value"]), rel=1e-7), (name, row["check"])
