import re
from pathlib import Path

import numpy as np
import pytest

from lifetab.flows.reproductions.early_tables import early_expectations, early_tables
from lifetab.raw.bundled import load_table


def test_expectations_at_the_first_age():
    early = early_tables()
    graunt = np.dot([36, 24, 15, 9, 6, 4, 3, 2, 1], [3, *range(11, 91, 10)]) / 100
    de_witt = (300 * 25 + 40 * 55 + 30 * 65 + 14 * 73.5) / 384
    expected = {"graunt": graunt, "de_witt": de_witt, "de_moivre": 38, "halley_survivors": 34_650 / 1300}
    assert {name: early[name].tables.ex[0, 0] for name in expected} == pytest.approx(expected)
    assert early["lambert"].tables.qx[0, 93] == 1


def test_halleys_column_comes_back_as_person_years():
    years = early_tables()["halley"].tables.person_years[0] * 1238 / 100_000
    assert years == pytest.approx([*load_table("halley").persons, 107])


def test_breslau_says_what_it_assumes_and_accounts_for_the_towns_deaths():
    breslau = early_tables()["breslau_deaths"]
    assert [finding.code for finding in breslau.findings] == ["stationary_assumed", "gap_interpolated"]
    assert breslau.tables.qx[0, 0] == pytest.approx(348 / 1174, rel=0.005)


def test_roman_expectations():
    ex = early_expectations().set_index(["source", "age"]).ex
    assert ex["ulpian"][[19, 20, 45, 90]].tolist() == [30, 28, 14, 5]
    assert ex["macer"][[10, 45, 70]].tolist() == [30, 15, 0]


def test_the_manuals_example_prints_what_it_shows(capsys):
    page = (Path(__file__).parents[2] / "docs/history.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert capsys.readouterr().out == re.search(r"```text\n(.*?)```", page, re.DOTALL)[1]
