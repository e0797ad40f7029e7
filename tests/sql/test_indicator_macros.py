"""The macros against the functions of lifetab.transforms, which other tests hold to their references."""

import duckdb
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gammaincinv, ndtri

import lifetab
from lifetab.transforms.actuarial.annuities import annuity, assurance, pure_endowment
from lifetab.transforms.actuarial.payments import Payments
from lifetab.transforms.actuarial.premiums import Policy, net_premium, reserves
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.indicators.inequality import lifespan_inequality
from lifetab.transforms.indicators.standardisation import mortality_ratios, standardised_rates
from workspaces import ABRIDGED, Project, made_up_rows

STARTS = {"single": range(101), "abridged": ABRIDGED, "village": ABRIDGED, "nobody": ABRIDGED}
ROWS = {area: made_up_rows(STARTS[area], level=level, area=area) for level, area in enumerate(STARTS, 1)}
for area, deaths in (("village", 1), ("nobody", 0)):
    for number, row in enumerate(ROWS[area]):
        row.update(population=row["population"] // 1000, deaths=deaths * (number > 11))
QX = {"ends": [0.5, 0.8, 0.9, 1], "partial": [0.1, 0.2, 0.3, 0.4]}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("macros"))
    given = [{"area": area, "age": 97 + n, "qx": q} for area, qx in QX.items() for n, q in enumerate(qx)]
    counts = [row for rows in ROWS.values() for row in rows]
    project.run(project.write("counts.csv", counts), project.write("given.csv", given))
    with lifetab.connect(project.root) as connection:
        yield connection


def select(warehouse, columns, call, area, order="age"):
    recipe = "AND recipe IN ('standard', 'given')" * (order == "age" or "inequality" in call)
    query = f"SELECT {columns} FROM {call} WHERE area = ? {recipe} ORDER BY {order}"
    return np.array(warehouse.execute(query, [area]).fetchall(), dtype=float).T


def counts(area, column):
    return Counts(AgeGrid(tuple(STARTS[area]), True), np.array([[row[column] for row in ROWS[area]]], float))


def tables(area):
    if area in QX:
        return lifetab.life_table(qx=QX[area], first_age=97).stack
    rates = counts(area, "deaths").values / counts(area, "population").values
    return lifetab.life_table(rates, ages=STARTS[area], sex="male").stack


def test_no_annuity_outlives_a_q_of_one(warehouse):
    expected = [1 + 0.2 / 1.04 + 0.02 / 1.04**2, 1 + 0.1 / 1.04, 1]
    for call in ("commutation(0.04)", "annuities(0.04)"):
        assert_allclose(select(warehouse, "annuity_due", call, "ends")[0, 1:], expected)


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"term": 2, "frequency": 12},
        {"term": 3, "deferred": 1},
        {"deferred": 30, "frequency": 4, "increasing": True},
        {"term": 20, "deferred": 0.75, "fraction": 0.5, "frequency": 12, "increasing": True},
        {"term": 1, "fraction": 0.25, "frequency": "continuous"},
        {"frequency": 12, "constant_force": True, "fraction": 0.1},
    ],
    ids=str,
)
def test_annuities_agree_to_the_last_age(warehouse, terms):
    call = f"annuities(0.04{''.join(f', {name} := {value!r}' for name, value in terms.items())})"
    rule = "constant_force" if "constant_force" in terms else "uniform"
    payments = Payments(terms.get("deferred", 0), terms.get("frequency", 1), "increasing" in terms, rule)
    for area in ("single", *QX):
        ages, *found = select(
            warehouse, "age, annuity_due, annuity_immediate, assurance, endowment", call, area
        )
        table, term = tables(area), terms.get("term")
        assert len(ages) == len(table.grid) - (area == "ends" and rule == "constant_force")
        expected = [annuity(table, 0.04, term, due, payments, ages) for due in (True, False)]
        expected += [assurance(table, 0.04, term, survive, payments, ages) for survive in (False, True)]
        assert_allclose(found, np.concatenate(expected), atol=1e-9, err_msg=area)


def test_premiums_and_reserves_agree(warehouse):
    table = tables("single")
    found = select(
        warehouse,
        "pure_endowment, assurance_premium, endowment_premium",
        "annuities(0.03, term := 20)",
        "single",
    )
    premiums = [net_premium(table, 0.03, Policy(20, benefit)) for benefit in ("assurance", "endowment")]
    assert_allclose(found, np.concatenate([pure_endowment(table, 0.03, 20), *premiums]), atol=1e-12)
    for area, age, terms, policy in (
        ("single", 40, "", Policy()),
        ("single", 40, ", term := 20", Policy(20)),
        ("single", 90, ", term := 20, endowment := true", Policy(20, "endowment")),
        ("ends", 98, ", term := 5", Policy(5)),
    ):
        (found,) = select(warehouse, "reserve", f"reserves(0.03, {age}{terms})", area)
        assert_allclose(found, reserves(tables(area), 0.03, policy, age)[0, : 101 - age], atol=1e-12)


@pytest.mark.parametrize("area", ["single", "abridged"])
@pytest.mark.parametrize("age", [0, 65])
def test_inequality_agrees(warehouse, area, age):
    ages, mx, ax = select(warehouse, "age, mx, ax", "life_tables", area)
    expected, findings = lifespan_inequality(lifetab.life_table(mx, ages=ages, ax=ax).stack, age)
    call = f"lifespan_inequality(from_age := {age})"
    found = select(warehouse, f"{', '.join(expected)}, caution IS NOT NULL", call, area, "sex")
    assert_allclose(found, [*expected.values(), [bool(findings)]])


@pytest.mark.parametrize("area", STARTS)
def test_standardised_rates_and_ratios_agree(warehouse, area):
    ages, weights = np.array(
        warehouse.sql(
            "SELECT age, weight FROM standard_populations WHERE standard = 'who2000' ORDER BY age"
        ).fetchall()
    ).T
    standard = Counts(AgeGrid(tuple(map(int, ages)), True), weights[None])
    deaths, exposure = counts(area, "deaths"), counts(area, "population")
    rates, _ = standardised_rates(deaths, exposure, standard, 0.9)
    call = "standardised_rates(standard_name := 'who2000', level := 0.9)"
    names = ("rate", "se", "lower", "upper")
    assert_allclose(select(warehouse, ", ".join(names), call, area, "sex"), [1e5 * rates[n] for n in names])
    ratios, _ = mortality_ratios(
        deaths.values.sum(axis=1), exposure, counts("single", "deaths"), counts("single", "population"), 0.99
    )
    names = ("expected", "smr", "lower", "upper")
    found = select(warehouse, ", ".join(names), "mortality_ratios('single', level := 0.99)", area, "sex")
    assert_allclose(found, [ratios[name] for name in names])


def test_a_rate_for_some_ages_takes_their_weights_alone(warehouse):
    old = slice(14, 16)
    rates = counts("abridged", "deaths").values[0, old] / counts("abridged", "population").values[0, old]
    (rate,) = select(
        warehouse, "rate", "standardised_rates(from_age := 65, below_age := 75)", "abridged", "sex"
    )
    assert rate == pytest.approx(1e5 * rates @ [5500, 5000] / 10500)
    for call in ("standardised_rates(from_age := 18)", "standardised_rates(below_age := 72)"):
        assert warehouse.sql(f"SELECT DISTINCT rate, left(caution, 7) FROM {call}").fetchall() == [
            (None, "No rate")
        ]
    absent = "SELECT DISTINCT smr, left(caution, 6) FROM mortality_ratios('single', reference_year := 1999)"
    assert warehouse.sql(absent).fetchall() == [(None, "No SMR")]


def test_intervals_at_any_level(warehouse):
    columns = "qx_se, qx_lower, qx_upper, ex_lower, ex_upper"
    usual = select(warehouse, columns, "life_table_intervals", "single")
    assert_allclose(select(warehouse, columns, "intervals(0.95)", "single"), usual, rtol=1e-7)
    for level in (0.01, 0.5, 0.9, 0.96, 0.9999):
        (z,) = select(warehouse, "(ex_upper - ex) / ex_se", f"intervals({level})", "single")
        assert_allclose(z, ndtri((1 + level) / 2), rtol=1e-8)


def test_gamma_quantiles(warehouse):
    shapes, chances = [0.05, 1, 9.5, 30], [1e-5, 0.5, 0.99999]
    query = "SELECT s, c, gamma_quantile(c, s) FROM unnest(?) a(s), unnest(?) b(c)"
    shape, chance, found = np.array(warehouse.execute(query, [shapes, chances]).fetchall()).T
    assert_allclose(found, gammaincinv(shape, chance), rtol=1e-8)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("intervals(95)", "between 0 and 1"),
        ("annuities(-2)", "above -1"),
        ("annuities(-0.5)", "no finite value"),
        ("annuities(0.04, frequency := 'monthly')", "frequency"),
        ("annuities(0.04, term := 2.5)", "whole years"),
        ("reserves(0.04, 40, endowment := true)", "needs a term"),
        ("standardised_rates(standard_name := 'segi')", "esp2013"),
        ("mortality_ratios('Atlantis')", "Name an area"),
    ],
)
def test_wrong_arguments_are_refused(warehouse, call, message):
    with pytest.raises(duckdb.Error, match=message):
        warehouse.execute(f"FROM {call}").fetchall()
