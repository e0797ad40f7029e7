from importlib.metadata import distribution
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad

import australia
from helpers import reference
from lifetab.api.law_fit import fit_law
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.laws.curves import Curves
from lifetab.transforms.laws.fitting import Observations, fit_stack
from lifetab.transforms.laws.registry import LAWS

AGES = np.arange(40, 92)
A49 = [0.00111, 0.0218623, 1.0525**2, 0.0272978, 0.01846]
EXAMPLES = {
    "gompertz": [0.02, 1.1],
    "makeham": [0.001, 0.02, 1.1],
    "makeham2": [0.002, 3e-5, 0.02, 1.1],
    "perks": [0.001, 0.02, 1.1, 0.03],
    "perks_general": [0.002, 0.02, 1.1, 0.03, 0.05],
    "perks_extended": [0.002, 0.02, 1.1, 0.03, 0.05, 0.001],
    "beard_a49": A49,
    "kannisto": [0.02, 1.1],
    "beard": [0.02, 1.1, 0.03],
    "heligman_pollard": [0.001, 0.013, 0.1, 0.0014, 16, 20, 8e-5, 1.09],
    "de_moivre": [96],
    "lambert": [96, 0.6176, 13.682, 2.43114],
    "eisenring": [98, 0.05, 200, 4],
}


def curves(name, parameters=None, origin=65):
    law = LAWS[name]
    values = np.array([parameters or EXAMPLES[name]], dtype=float)
    return Curves(law, values, 0 if law.from_birth else origin, law.quantity)


def ultimate_rates(identity, ages):
    path = distribution("pymort").locate_file(f"pymort/table_xml/t{identity}.xml")
    cells = ElementTree.parse(path).findall("Table")[-1].iter("Y")
    rates = {int(cell.get("t")): float(cell.text) for cell in cells}
    return np.array([rates[age] for age in ages])


@pytest.mark.parametrize("name", LAWS)
def test_a_fit_finds_the_law_that_made_the_table(name):
    truth, ages = curves(name), np.arange(90) if LAWS[name].from_birth else AGES
    table = {"mx": truth.value(ages + 0.5)[0]} if truth.quantity == "mu" else {"qx": truth.value(ages)[0]}
    fit = fit_law(name, ages, origin=truth.origin, **table)
    assert fit.converged
    assert_allclose(list(fit.parameters.values()), EXAMPLES[name], rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [(name, None) for name, law in LAWS.items() if law.integral or law.quantity == "mu"]
    + [("perks_general", [0.002, 0.02, 1.1, d, k]) for d, k in [(0.5, 2), (0.5, 0.5), (0, 0.1), (0.1, 0)]]
    + [("perks", [0.001, 0.02, 1.1, 0])],
)
def test_survivors_agree_with_numerical_integration(name, parameters):
    law, ages = curves(name, parameters), np.array([30, 31, 55.5, 90])
    expected = [np.exp(-quad(lambda x: law.hazard(np.array([x])).item(), 30, age)[0]) for age in ages]
    assert_allclose(law.survivors(ages)[0], expected, rtol=1e-8)
    assert law.probability(ages)[0, 0] == pytest.approx(1 - expected[1])


PEER_CASES = [
    *(
        f"{law}_austria2017_{sex}"
        for law in ("gompertz", "makeham", "kannisto", "beard", "perks")
        for sex in "fm"
    ),
    *("beard_austria2017_f_80plus", "beard_france2006_f", "perks_france1950_f"),
    *("hp_france1980_m", "hp_austria2017_f", "hp_austria2017_m"),
]
FROM_PEER = {
    "makeham": lambda p: [p["C"], p["A"], np.exp(p["B"])],
    "beard": lambda p: [p["A"], np.exp(p["B"]), p["K"] * p["A"]],
    "hp": lambda p: list(p.values()),
}


@pytest.mark.parametrize("name", PEER_CASES)
def test_no_worse_than_the_best_known_optimum(name):
    case, family = reference(f"law_{name}"), name.split("_")[0]
    law = LAWS[{"perks": "perks_general", "hp": "heligman_pollard"}.get(family, family)]
    given, best = case["input"], case["refined_not_from_peer"]
    data = Observations.of_counts("poisson", *(np.array([given[k]], float) for k in ("deaths", "exposure")))
    t = np.array(given["t"], dtype=float)
    fits = fit_stack(law, t, data, t.mean() if family == "perks" else 0, "mu")
    assert fits.log_likelihood[0] >= max(best["poisson_loglik"], case["expected"]["poisson_loglik"]) - 1e-4
    if case["use"].startswith("parameters"):
        expected = FROM_PEER.get(family, lambda p: [p["A"], np.exp(p["B"])])(best["parameters"])
        assert fits.converged[0]
        assert_allclose(fits.curves.parameters[0], expected, rtol=1e-3)


def test_berrio_recovers_gkm_70():
    ages = np.arange(51, 99)
    qx = ultimate_rates(34064, ages)
    fit = fit_law("perks", ages, qx=qx, origin=65, direct=True)
    printed = zip(fit.parameters.values(), (5, 5, 4, 4), strict=True)
    assert [round(value, digits) for value, digits in printed] == [0.00013, 0.02837, 1.101, 0.0174]
    assert_allclose(fit.fitted, qx, rtol=1e-4)


def test_beards_form_gives_a1949_52_and_is_found_again():
    ages = np.arange(22, 100)
    qx = ultimate_rates(257, ages)
    assert_allclose(curves("beard_a49", origin=62.5).value(ages)[0], qx, atol=5e-6, rtol=0)
    fit = fit_law("beard_a49", ages, qx=qx, origin=62.5)
    assert_allclose(list(fit.parameters.values()), A49, rtol=0.01)


@pytest.mark.parametrize("fixed", [None, {"c": 1.1}])
@pytest.mark.parametrize("direct", [True, False])
def test_an_exact_perks_table_is_solved(direct, fixed):
    qx = np.prod(curves("perks").perks_factors(AGES), axis=0)[0]
    fit = fit_law("perks", AGES, qx=qx, origin=65, quantity="q", fixed=fixed, direct=direct)
    assert_allclose(list(fit.parameters.values()), EXAMPLES["perks"], rtol=1e-6)


@pytest.mark.parametrize(("name", "first_age"), [("makeham", 30), ("perks", 30), ("kannisto", 80)])
def test_all_australian_populations_converge(name, first_age):
    deaths, exposure = (
        australia.stack(australia.read(file))[:, first_age:100] for file in ("Deaths_1x1", "Exposures_1x1")
    )
    assert fit_law(name, range(first_age, 100), deaths=deaths, exposure=exposure).converged.all()


@pytest.mark.parametrize("denominator", ["exposure", "lives"])
def test_likelihood_and_errors_of_simulated_deaths(denominator):
    rates, people = curves("makeham").value(AGES + 0.5), np.full((1000, len(AGES)), 20_000)

    def model(mean):
        return stats.poisson(people * mean) if denominator == "exposure" else stats.binom(people, mean)

    deaths = model(rates if denominator == "exposure" else 1 - np.exp(-rates)).rvs(
        people.shape, random_state=3
    )
    fit = fit_law("makeham", AGES, deaths=deaths, **{denominator: people})
    assert_allclose(fit.log_likelihood, model(fit.fitted).logpmf(deaths).sum(axis=1))
    assert_allclose(fit.bic - fit.aic, 3 * (np.log(len(AGES)) - 2))
    for name, values in fit.parameters.items():
        assert fit.standard_errors[name].mean() == pytest.approx(values.std(), rel=0.1)


def test_a_failure_stays_in_its_row_and_parameters_reproduce_the_fit():
    deaths = np.array([np.round(1000 * curves("perks").value(AGES)[0]), 0 * AGES, AGES == 91])
    fit = fit_law("perks", AGES, deaths=deaths, exposure=np.full(deaths.shape, 1000))
    assert fit.converged.tolist() == [True, False, False]
    a, b, c, d = (values[0] for values in fit.parameters.values())
    growth = c ** (AGES + 0.5 - fit.origin)
    assert_allclose(fit.fitted[0], (a + b * growth) / (1 + d * growth))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"law": "weibull", "mx": [0.1] * 4}, "Choose one of"),
        ({"deaths": [1] * 4}, "deaths with exposure"),
        ({"deaths": [1] * 4, "exposure": [9, 0, 9, 9]}, "age 61: nobody is exposed"),
        ({"deaths": [1, 1, 10, 1], "lives": [9] * 4}, "age 62: it cannot exceed"),
        ({"qx": [0.1, 0.2, 0.3, 1]}, "below 1"),
        ({"qx": [0.1] * 4, "ages": [60, 65, 70, 75]}, "single ages"),
        ({"mx": [0.1] * 4, "ages": [60, 61, 62, "63+"]}, "open group"),
        ({"mx": [0.1] * 4, "fixed": {"Z": 1}}, "no parameter"),
        ({"qx": [0.1, 0.3, 0.2, 0.4], "direct": True}, "no root above 1"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(LifetabError, match=message):
        fit_law(**{"law": "perks", "ages": range(60, 64), **arguments})
