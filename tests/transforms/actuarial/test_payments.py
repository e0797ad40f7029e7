import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

from helpers import reference
from lifetab.transforms.actuarial.annuities import annuity, assurance, pure_endowment
from lifetab.transforms.actuarial.payments import Payments
from lifetab.transforms.actuarial.premiums import Policy, net_premium, reserves
from lifetab.transforms.actuarial.selection import SelectRates
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import tables_from_rates
from lifetab.transforms.life_tables.survivors import tables_from_survivors

RATES = np.random.default_rng(1).uniform(0.02, 0.6, (1, 12))
OPEN = tables_from_rates(RATES, AgeGrid.single_ages(50, 12, True), np.zeros(1))
CLOSED = tables_from_survivors(np.r_[OPEN.lx[0], 0][None], np.arange(50, 63))


def makeham_force(age):
    return 0.00022 + 2.7e-6 * 1.124**age


def makeham_survival(age, years):
    return np.exp(-0.00022 * years - 2.7e-6 * 1.124**age * (1.124**years - 1) / np.log(1.124))


AGES = np.arange(132)
MAKEHAM = tables_from_survivors(np.r_[makeham_survival(0, AGES[:-1]), 0][None], AGES)


def living(tables, ages, constant_force=False):
    """Survivors at any ages, written out apart from the code under test."""
    lx = tables.lx[0] if tables.grid.is_open else np.r_[tables.lx[0], 1e-300]
    edges = np.array(tables.grid.edges)
    inside = np.exp(np.interp(ages, edges, np.log(lx))) if constant_force else np.interp(ages, edges, lx)
    after = lx[-1] * np.exp(-tables.mx[0, -1] * np.maximum(ages - edges[-1], 0))
    return np.where(ages > edges[-1], after, inside)


def test_the_standard_ultimate_model_agrees_with_lifecontingencies():
    case = reference("annuities_makeham")
    tables = tables_from_survivors(np.array([[*case["input"]["lx"], 0]]), AGES)
    ages = np.array(case["expected"].pop("age"), dtype=float)

    def paid(term=None, due=True, **payments):
        return annuity(tables, 0.05, term, due, Payments(**payments), ages)

    values = {
        "due": paid(),
        "immediate": paid(due=False),
        "due_4": paid(frequency=4),
        "due_12": paid(frequency=12),
        "immediate_12": paid(due=False, frequency=12),
        "due_12_constant_force": paid(frequency=12, within_year="constant_force"),
        "due_term_10": paid(10),
        "due_12_term_10": paid(10, frequency=12),
        "due_deferred_10": paid(deferred=10),
        "due_12_deferred_10": paid(deferred=10, frequency=12),
        "pure_endowment_10": pure_endowment(tables, 0.05, 10, ages=ages),
        "insurance": assurance(tables, 0.05, ages=ages),
        "insurance_12": assurance(tables, 0.05, payments=Payments(frequency=12), ages=ages),
    }
    for name, expected in case["expected"].items():
        assert_allclose(values[name][0], expected, rtol=1e-9, err_msg=name)
    # The file uses the law's own force of mortality, which a table gives only to about 0.2%.
    derived = case["derived"]
    assert_allclose(paid(frequency=12, within_year="woolhouse")[0], derived["woolhouse_3"], atol=1e-4)
    select = SelectRates(ages.astype(int), np.array([derived["q_select_0"], derived["q_select_1"]]).T, tables)
    selected = [select.selected_at(age) for age in select.ages]
    assert_allclose(
        [table.lx[0, 0] * case["input"]["lx"][0] / 1e5 for table in selected], derived["l_select"]
    )
    assert_allclose([annuity(table, 0.05)[0, 0] for table in selected], derived["due_select"], rtol=1e-9)


@given(
    tables=st.sampled_from([OPEN, CLOSED]),
    age=st.sampled_from([50, 53.25, 57.9, 61, 61.5]),
    deferred=st.sampled_from([0, 0.75, 3, 15]),
    term=st.sampled_from([None, 1, 4, 30]),
    frequency=st.sampled_from([1, 2, 12]),
    increasing=st.booleans(),
    constant_force=st.booleans(),
    interest=st.sampled_from([0, 0.04, -0.01]),
)
def test_values_equal_the_sum_over_every_payment(
    tables, age, deferred, term, frequency, increasing, constant_force, interest
):
    constant_force &= tables is OPEN
    steps = np.arange((term or 2000) * frequency + 1)
    times = deferred + steps / frequency
    alive = living(tables, age + times, constant_force) / living(tables, np.array(age), constant_force)
    amounts, v = (steps[:-1] // frequency + 1) ** increasing, (1 + interest) ** -times
    payments = Payments(deferred, frequency, increasing, "constant_force" if constant_force else "uniform")
    ages = np.array([age], dtype=float)
    claims = amounts @ (-np.diff(alive) * v[1:])
    for value, expected in (
        (annuity(tables, interest, term, True, payments, ages), amounts @ (alive * v)[:-1] / frequency),
        (annuity(tables, interest, term, False, payments, ages), amounts @ (alive * v)[1:] / frequency),
        (assurance(tables, interest, term, False, payments, ages), claims),
        (assurance(tables, interest, term, True, payments, ages), claims + amounts[-1] * alive[-1] * v[-1]),
    ):
        assert value.item() == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("age", [52.0, 55.3])
def test_continuous_payment_is_an_integral(age):
    def paid(time):
        return 1.04**-time * living(OPEN, np.array(age + time)) / living(OPEN, np.array(age))

    expected = quad(paid, 0, 10, points=np.arange(1, 11) - age % 1, epsabs=1e-12)[0]
    for due in (True, False):
        value = annuity(OPEN, 0.04, 10, due, Payments(frequency="continuous"), np.array([age]))
        assert value.item() == pytest.approx(expected, abs=1e-10)
    assert_allclose(annuity(OPEN, 0, payments=Payments(frequency="continuous")), OPEN.ex)


def test_woolhouse_is_nearer_the_law_at_100_and_gives_nothing_where_it_fails():
    months = np.arange(480) / 12
    exact = makeham_survival(100, months) @ 1.05**-months / 12
    uniform, woolhouse = (
        annuity(MAKEHAM, 0.05, payments=Payments(frequency=12, within_year=rule))[0]
        for rule in ("uniform", "woolhouse")
    )
    assert abs(woolhouse[100] - exact) < 1e-4 < 0.02 < abs(uniform[100] - exact)
    assert (np.isnan(woolhouse) == (makeham_force(AGES[:-1] + 0.5) > 2)).all()


def test_a_partial_table_values_instalments_up_to_its_end():
    partial = tables_from_survivors(np.array([[10.0, 8, 6]]), [0, 1, 2])
    assert_allclose(annuity(partial, 0, 2, payments=Payments(frequency=2)), [[1.7, np.nan]])
    assert_allclose(annuity(partial, 0, 1, payments=Payments(deferred=1)), [[0.8, 0.75]])


@pytest.mark.parametrize(
    "policy",
    [
        Policy(),
        Policy(premium_term=5),
        Policy(20),
        Policy(20, "endowment", 10),
        Policy(20, "pure_endowment"),
        Policy(25, "pension"),
    ],
)
def test_reserves_obey_the_recursion(policy):
    """(V + P − pension)·(1 + i) = q·sum assured + p·V′."""
    premium = net_premium(MAKEHAM, 0.05, policy)[0, 40]
    held = reserves(MAKEHAM, 0.05, policy, 40)[0]
    years = np.arange(len(held) - 1)
    q = 1 - makeham_survival(40 + years, 1)
    income = premium * (years < (policy.premium_term or policy.term or 999))
    income = income - (policy.benefit == "pension") * (years >= 25)
    claims = q * (policy.benefit in ("assurance", "endowment"))
    assert_allclose((held[:-1] + income) * 1.05, claims + (1 - q) * held[1:], atol=1e-10)
    assert held[0] == 0
    if policy.term == 20:
        assert held[-1] == (policy.benefit != "assurance")


def test_a_monthly_premium_for_a_claim_paid_at_death():
    """With uniform deaths, Ā = i/δ·A and ä(12) = α·ä − β."""
    i, d, due = 0.05, 0.05 / 1.05, annuity(MAKEHAM, 0.05)[0, 40]
    i12, d12 = 12 * (1.05 ** (1 / 12) - 1), 12 * (1 - 1.05 ** (-1 / 12))
    expected = i / np.log(1.05) * (1 - d * due) / ((i * d * due - i + i12) / (i12 * d12))
    premium = net_premium(MAKEHAM, i, Policy(frequency=12, benefit_frequency="continuous"))
    assert premium[0, 40] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Payments(frequency=0), "frequency"),
        (lambda: Payments(deferred=-1), "deferred"),
        (lambda: Payments(within_year="linear"), "uniform, constant_force"),
        (lambda: annuity(OPEN, 0.04, ages=np.array([49.5])), "Age 49.5"),
        (lambda: annuity(CLOSED, 0.04, ages=np.array([62.0])), "Age 62"),
        (lambda: annuity(OPEN, 0.04, ages=np.array([np.nan])), "Age nan"),
        (lambda: annuity(OPEN, 0.04, term=2.5), "whole number"),
        (lambda: Policy(benefit="endowment"), "needs a term"),
        (lambda: Policy(5, premium_term=6), "outlast"),
    ],
)
def test_impossible_terms_are_refused(call, message):
    with pytest.raises(LifetabError, match=message):
        call()
