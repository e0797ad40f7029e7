import numpy as np
import pytest

from lifetab.flows.ingest.bundled_counts import bundled_offers
from lifetab.flows.job import Request
from lifetab.flows.pipeline import DirectEngine, run_pipeline
from lifetab.flows.steps.history.reproductions.early_tables import early_expectations, early_tables
from lifetab.raw.bundled import catalogue, errata, load_table
from workspaces import ABRIDGED, made_up_rows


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


def test_every_bundled_table_lands_with_its_errata_and_goes_when_withdrawn(project):
    run_pipeline(Request(project.root, bundled_offers()), DirectEngine())
    assert set(project.column("SELECT name FROM bundled_figures")) == set(catalogue())
    assert project.value("SELECT count(as_read) FROM bundled_figures") == len(errata())
    assert (
        project.value(
            "SELECT sum(value) FROM bundled_figures WHERE (name, column_name) = ('halley', 'persons')"
        )
        == 34_000 - 107
    )
    project.load(made_up_rows(ABRIDGED))
    assert project.value("SELECT count(*) FROM reproductions") >= 600
    names = tuple(offer.path.name for offer in bundled_offers())
    run_pipeline(Request(project.root, withdraw=names), DirectEngine())
    assert project.column("SELECT DISTINCT dataset FROM life_tables") == ["main"]
