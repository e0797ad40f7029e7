"""The files of R, Stata and SPSS, JSON, and the raw files of the WHO and the HMD. All figures are made up."""

import io
import json
from datetime import date

import pandas as pd
import pyreadstat
import pytest
import rdata

from lifetab.raw.formats import statistical
from lifetab.raw.reading import InputError
from readings import codes, found, text_of

TABLE = pd.DataFrame({"sex": [1, 1, 2, 2], "age": ["0", "1+", "0", "1+"], "deaths": [1.234, 20, 3, 40]})
EXPECTED = {("female", 0, 1.234), ("female", 1, 20), ("male", 0, 3), ("male", 1, 40)}
SEXES = {1: "Women", 2: "Men"}


@pytest.mark.parametrize("kind", ["rds", "rda", "dta", "sav"])
def test_coded_values_are_read_by_their_labels(read, tmp_path, kind):
    path, labelled = tmp_path / f"a.{kind}", TABLE.assign(sex=pd.Categorical(TABLE["sex"].map(SEXES)))
    {
        "rds": lambda: rdata.write_rds(path, labelled.astype({"age": object})),
        "rda": lambda: rdata.write_rda(path, {"table": labelled.astype({"age": object}), "note": "made up"}),
        "dta": lambda: TABLE.to_stata(path, write_index=False, value_labels={"sex": SEXES}),
        "sav": lambda: pyreadstat.write_sav(TABLE, path, variable_value_labels={"sex": SEXES}),
    }[kind]()
    assert found(read(path.read_bytes()), "sex", "age") == EXPECTED


def test_a_missing_library_and_a_damaged_file_are_explained(read, monkeypatch):
    TABLE.to_stata(file := io.BytesIO())
    with pytest.raises(InputError, match="not a readable file of Stata"):
        read(file.getvalue()[:200])
    monkeypatch.setattr(statistical, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install 'lifetab\[r\]'"):
        read(b"RDX3\nX\n")


def test_json_stat_of_both_versions_and_a_list_of_rows(read):
    units = {"P": {"multiplier": 3}, "S": {"label": "%"}}
    dimensions = {
        "a": {
            "label": "age group",
            "category": {"index": {"o": 1, "y": 0}, "label": {"y": "0-14", "o": "15+"}},
        },
        "c": {"category": {"index": ["P", "S"], "label": {"P": "population", "S": "share"}, "unit": units}},
        "t": {"label": "tijd", "category": {"label": {"2012": "2012"}}},
    }
    about = {"id": ["a", "c", "t"], "size": [2, 2, 1], "role": {"time": ["t"], "metric": ["c"]}}
    second = {"version": "2.0", "dimension": dimensions, "value": [1.5, 25, 4.5, 75], **about}
    first = {"people": {"dimension": dimensions | about, "value": {"0": 1.5, "2": 4.5}}}
    rows = [
        {"year": 2012, "age": "0-14", "population": 1500},
        {"year": 2012, "age": "15+", "population": 4500},
    ]
    for document in (second, first, rows):
        assert found(read(json.dumps(document)), "year", "age") == {(2012, 0, 1500), (2012, 15, 4500)}
    with pytest.raises(InputError, match="size"):
        read(json.dumps(second | {"value": [1]}))


def test_the_whos_numbered_columns(read):
    header = ["Country", "Admin1", "SubDiv", "Year", "List", "Cause", "Sex", "Frmat"]
    # Format 8: ages 0, 1-4, then tens from 5 to 65 and over.
    by_column = {1: 47, 2: 1, 3: 2, 7: 3, 9: 4, 11: 5, 13: 6, 15: 7, 17: 8, 19: 9, 26: 2}
    figures = [by_column.get(column, "") for column in range(1, 27)]
    rows = [[9999, "", "", 2001, 104, cause, 2, "08", *figures] for cause in ("AAA", "A000")]
    reading = read(text_of([header + [f"Deaths{n}" for n in range(1, 27)], *rows]))
    bands = [(0, 1), (1, 4), *((age, 10) for age in range(5, 65, 10)), (65, None), (None, None)]
    assert found(reading, "sex", "age", "age_width") == {
        ("female", *band, n) for band, n in zip(bands, [*range(1, 10), 2], strict=True)
    }


def test_the_whos_detailed_causes_are_summed_by_chapter(read):
    header = ["Country", "Admin1", "SubDiv", "Year", "List", "Cause", "Sex", "Frmat"]
    bands = (2, 3, 7, 9, 11, 13, 15, 17, 19)
    causes = [(2001, 104, *pair) for pair in {"AAA": 20, "C61": 1, "D489": 2, "I219": 4, "X70": 8}.items()]
    causes += [(1990, "09B", "B00", 7), (1990, "09B", "B01", 3)]
    rows = [
        [9999, "", "", year, kind, cause, 1, "08", 9 * n, *(n if c in bands else "" for c in range(2, 26)), 0]
        for year, kind, cause, n in causes
    ]
    reading = read(text_of([header + [f"Deaths{n}" for n in range(1, 27)], *rows]))
    assert {row[1:] for row in found(reading, "age", "year", "cause") if row[0] == 65} == {
        (2001, "C00-D48", 3),
        (2001, "I00-I99", 4),
        (2001, "V01-Y98", 8),
        (2001, "other causes (total less those listed)", 5),
        (1990, None, 7),
    }
    assert not [note for note in reading.notes if note.severity == "warning"]


def test_the_hmds_input_files(read):
    rows = ["2000,2000,0,1,TL,3,1", "2000,2001,0,1,TL,1,1", "2000,2000,0,1,TU,2,1", "2000,2000,1,+,RR,9,1"]
    rows += ["2000,2000,1,+,RR,99,0", "2000,2000,TOT,.,.,15,1", "2001,2001,0,1,VV,5,1"]
    header = "PopName,Sex,Year,YearReg,Age,AgeInterval,Lexis,Deaths,LDB\n"
    reading = read(header + "\n".join(f"ISL,f,{row}" for row in rows))
    assert found(reading, "area", "year", "age", "triangle") == {
        ("Iceland", 2000, 0, "lower", 4),
        ("Iceland", 2000, 0, "upper", 2),
        ("Iceland", 2000, 1, None, 9),
    }
    assert "series_left_out" in codes(reading)
    people = "PopName,Sex,Age,AgeInterval,Type,Day,Month,Year,Population,LDB\nISL,m,0,+,C,31,12,1999,70,1"
    assert found(read(people), "measure", "date") == {("population", date(1999, 12, 31), 70)}
