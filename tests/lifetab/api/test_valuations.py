from pathlib import Path

import numpy as np
import pandas as pd
import pymort
import pytest
from numpy.testing import assert_allclose

import australia
import lifetab
from lifetab import LifetabError

RATES = 0.001 + 0.00004 * np.exp(0.095 * np.arange(101))
TABLE = lifetab.life_table(RATES)
BOTH = lifetab.life_table(pd.DataFrame({"f": RATES, "m": 1.5 * RATES}).rename_axis("age"))
SOA = Path(pymort.__file__).parent / "table_xml"

ULTIMATE = pd.Series([0.2, 0.4, 0.5, 1], pd.Index([62, 63, 64, 65], name="age"))
SELECT = pd.DataFrame({1: [0.05, 0.1], 2: [0.1, 0.15]}, pd.Index([60, 61], name="age"))
LONG = SELECT.rename_axis(columns="duration").stack()


def test_each_rate_of_interest_and_each_age_has_its_value():
    assert_allclose(TABLE.annuity([0.03, 0.04]), [TABLE.annuity(0.03), TABLE.annuity(0.04)])
    assert TABLE.annuity(0.03, age=65) == TABLE.annuity(0.03)[65]
    assert BOTH.assurance([0.03, 0.04, 0.05], age=[40, 64.5, 70, 120]).shape == (3, 2, 4)
    members = pd.Series([70, 64.5], ["b", "a"])
    values = BOTH.annuity(0.03, frequency=12, age=members)
    assert values.loc["a", "f"] == pytest.approx(TABLE.annuity(0.03, frequency=12, age=64.5))
    assert TABLE.pure_endowment(0, 10, age=members)["b"] == pytest.approx(TABLE.lx[80] / TABLE.lx[70])


def test_premiums_and_reserves_keep_their_tables_labels():
    held = BOTH.reserves(0.03, 20, "endowment", age=40)
    due = TABLE.annuity(0.03, 20, age=40), TABLE.annuity(0.03, 10, age=50)
    assert held.query("label == 'f' and duration == 10")["reserve"].item() == pytest.approx(
        1 - due[1] / due[0]
    )
    assert TABLE.net_premium(0.03, 20, "endowment", age=40) == pytest.approx(1 / due[0] - 0.03 / 1.03)


@pytest.mark.parametrize(
    "call",
    [
        lambda: TABLE.joint(TABLE, older_by=2.5),
        lambda: TABLE.annuity("4%"),
        lambda: TABLE.annuity(None),
        lambda: TABLE.annuity([]),
        lambda: TABLE.annuity(0.03, age="old"),
        lambda: TABLE.annuity(0.03, frequency="monthly"),
        lambda: TABLE.annuity(0.03, term=10**9),
        lambda: TABLE.commutation([0.03, 0.04]),
        lambda: TABLE.reserves(0.03, age=-1),
        lambda: TABLE.net_premium(0.03, benefit="term"),
        lambda: TABLE.extended(200),
        lambda: TABLE.inequality(2.5),
        lambda: TABLE.ex_interval(95),
        lambda: lifetab.select_table(SELECT),
        lambda: lifetab.select_table(SELECT.to_numpy(), ULTIMATE),
        lambda: lifetab.select_table(SELECT * 100, ULTIMATE),
        lambda: lifetab.select_table(SELECT.rename(columns={2: 3}), ULTIMATE),
        lambda: lifetab.select_table(SELECT, ULTIMATE).annuity(0.03, age=60.5),
        lambda: lifetab.select_table(SELECT, ULTIMATE[1:]).selected_at(60),
        lambda: lifetab.select_table("absent.xml"),
        lambda: lifetab.select_table(SOA / "t2513.xml"),
        lambda: lifetab.select_table(__file__),
    ],
)
@pytest.mark.filterwarnings("ignore::lifetab.LifetabWarning")
def test_wrong_arguments_get_a_clear_error(call):
    with pytest.raises(LifetabError):
        call()


@pytest.mark.parametrize(
    "select",
    [
        SELECT,
        SELECT.iloc[::-1, ::-1],
        SELECT.T,
        SELECT.reset_index(),
        SELECT.rename(columns={1: "0", 2: "1"}),
        LONG[::-1],
        LONG.swaplevel(),
        LONG.rename("qx").reset_index(),
    ],
)
@pytest.mark.filterwarnings("ignore::lifetab.LifetabWarning")
def test_select_rates_lead_into_the_ultimate_ones_however_they_are_laid_out(select):
    table = lifetab.select_table(select, ULTIMATE)
    alive = np.cumprod([[1, 0.95, 0.9, 0.8, 0.6, 0.5], [1, 0.9, 0.85, 0.6, 0.5, 0]], axis=1)
    assert_allclose(table.annuity(0.04), alive @ 1.04 ** -np.arange(6))
    assert table.selected_at(61).lx[2] == pytest.approx(table.ultimate.lx[1])


def test_am92_gives_the_values_that_the_british_profession_prints():
    """Formulae and Tables for Examinations (2002), at 4%. The file lists its rates by attained age."""
    am92 = lifetab.select_table(SOA / "t2360.xml")
    assert_allclose(am92.annuity(0.04, age=[40, 60, 65]), [20.009, 14.167, 12.337], atol=5e-4)
    assert am92.ultimate.annuity(0.04, age=40) == pytest.approx(20.005, abs=5e-4)


@pytest.mark.parametrize("number", [1076, 1449, 2328, 3252])
def test_a_select_file_is_read_as_pymort_reads_it(number):
    select, ultimate = (part.Values["vals"] for part in pymort.MortXML.from_id(number).Tables)
    ultimate.index = ultimate.index.get_level_values(0)
    rates = np.r_[select.loc[45], ultimate.loc[45 + len(select.loc[45]) :]]
    table = lifetab.select_table(SOA / f"t{number}.xml")
    assert_allclose(table.selected_at(45).qx[: len(rates)], rates)
    assert np.isfinite(table.annuity(0.04)).all()


def test_ordinary_abridged_tables_are_interpolated():
    short = lifetab.life_table(lx=[1000, 950, 940, 935, 930], ages=[0, 1, 5, 10, 15], open_ex=55)
    for table in (short.interpolated(), short.single_ages()):
        assert (np.diff(table.lx) < 0).all()
        assert_allclose(table.lx[short.age], short.lx)


def test_every_published_abridged_table_of_australia_is_interpolated():
    for sex in "fm":
        rates = australia.read(f"{sex}ltper_5x1").pivot(index="Age", columns="Year", values="mx")
        short = lifetab.life_table(rates)
        for table in (short.interpolated(), short.single_ages()):
            assert (np.diff(table.lx) <= 0).all()
            assert_allclose(table.lx[:, short.age], short.lx)


def test_the_interval_of_life_expectancy_takes_any_level():
    table = lifetab.life_table(deaths=RATES * 5000, exposure=np.full(101, 5000))
    lower, upper = table.ex_interval(0.9)
    assert_allclose([table.ex - lower, upper - table.ex], [1.644854 * table.ex_se] * 2, rtol=1e-6)
