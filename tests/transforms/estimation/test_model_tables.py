import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference, shared
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.log_quadratic_coefficients import COEFFICIENTS
from lifetab.transforms.estimation.model_tables import (
    MODEL_GRID,
    brass_logit,
    log_quadratic,
)
from lifetab.transforms.life_tables.identities import abridged, tables_from_rates

RNG = np.random.default_rng(0)
SEXES = np.tile([0, 1, 0.51], 20)
MODELS = log_quadratic(SEXES, q5=np.exp(RNG.uniform(-5.5, -1, 60)), k=RNG.uniform(-3, 3, 60))[0]


def measures(tables):
    lx = dict(zip(tables.grid.ages, tables.lx.T, strict=True))
    spans = {"q5": (0, 5), "q1": (0, 1), "q4": (1, 5), "q45": (15, 60)}
    return {name: 1 - lx[end] / lx[start] for name, (start, end) in spans.items()} | {"e0": tables.ex[:, 0]}


def test_the_coefficients_are_those_of_the_reference():
    rows = list(csv.reader(shared("reference/logquad_coefficients.csv").read_text().splitlines()))[1:]
    assert [(sex, *row) for sex, own in COEFFICIENTS.items() for row in own] == [
        (sex, *map(float, row)) for sex, *row in rows
    ]


def test_agrees_with_the_peers_as_closely_as_they_do_with_each_other():
    names = {"q0_5": "q5", "q0_1": "q1", "q15_45": "q45"}
    for case in reference("logquad")["cases"]:
        given, peer = dict(case["input"]), case["expected"]["DemoTools"]
        male = np.array([given.pop("sex") == "male"], dtype=float)
        model, _ = log_quadratic(
            male, **{names.get(k, k): np.array([v], dtype=float) for k, v in given.items()}
        )
        assert model.e0 == pytest.approx(peer["e0"], abs=0.02)
        assert model.k == pytest.approx(peer["k"], abs=0.01)
        if "k" in given:
            assert_allclose(np.delete(model.tables.mx[0], 1), np.delete(peer["mx"], 1), rtol=1e-9)


def test_a_rate_by_hand():
    model, findings = log_quadratic(np.zeros(1), q5=np.exp([-3.0]), k=np.ones(1))
    assert model.tables.mx[0, 5] == pytest.approx(
        np.exp(-2.9789 - 3 * 1.5053 + 9 * 0.1011 + 0.4133), rel=1e-3
    )
    assert not findings


@pytest.mark.parametrize(
    "names", ["q5 q45", "q1 e0", "q4 q45", "q45 e0", "q1 q4 e0", "q5 q4 q45", "q5 q1 e0"]
)
def test_any_pair_of_measures_names_its_table(names):
    true = measures(MODELS.tables)
    found, findings = log_quadratic(SEXES, **{name: true[name] for name in names.split()})
    assert_allclose(found.tables.mx, MODELS.tables.mx, rtol=1e-7)
    assert not findings


@pytest.mark.parametrize("given", [{"e0": 55}, {"q45": 0.3}, {"q4": 0.02}, {"q1": 0.02, "q5": 0.08}])
def test_what_is_given_is_kept(given):
    found, _ = log_quadratic(SEXES[:3], **{name: np.full(3, value) for name, value in given.items()})
    assert not found.k.any()
    for name, value in given.items():
        assert_allclose(measures(found.tables)[name], value)


def test_doubtful_and_impossible_figures_are_named():
    _, findings = log_quadratic(
        np.zeros(4), q5=np.array([0.05, 50, 0.6, 0.05]), q45=np.array([0.2, 0.2, 0.6, 0.6])
    )
    assert {f.code: f.rows.tolist() for f in findings} == {
        "no_model_table": [1],
        "model_extrapolated": [2],
        "unusual_adult_mortality": [3],
    }
    with pytest.raises(LifetabError, match="two parameters"):
        log_quadratic(np.zeros(1), q5=np.array([0.05]), q45=np.array([0.2]), e0=np.array([60.0]))


def test_single_ages_keep_the_groups():
    single = tables_from_rates(np.exp(MODELS.single_log_rates), AgeGrid.single_ages(0, 111, True), SEXES)
    assert_allclose(single.ex[:, 0], MODELS.e0, atol=0.05)
    assert_allclose(abridged(single, MODEL_GRID).mx, MODELS.tables.mx, rtol=0.01)
    falling = (np.diff(MODELS.tables.mx[:, :4]) < 0).all(axis=1)
    assert (np.diff(single.mx[falling, :7]) < 0).all()
    assert (np.diff(single.mx[:, 55:110]) > 0).all()


def test_the_logit_model_agrees_with_the_reference():
    case = reference("logquad")["brass_logit"]
    fit, expected = (
        brass_logit(np.array([case["input"]["lx"]]), np.array(case["input"]["standard_lx"])),
        case["expected"],
    )
    assert_allclose(
        [*fit.alpha, *fit.beta, *fit.lx[0]], [expected["alpha"], expected["beta"], *expected["fitted_lx"]]
    )


def test_the_logit_model_fills_the_ages_that_are_missing():
    standard = np.array([1, 0.9, 0.8, 0.5, 0.2, 0])
    gap = np.nan
    # Doubled odds of dying; squared odds; survivors that rise.
    lx = np.array(
        [[1, gap, 2 / 3, gap, gap, gap], [1, 81 / 82, gap, gap, 1 / 17, 0], [1, 0.5, 0.6, gap, gap, gap]]
    )
    fit = brass_logit(lx, standard)
    assert_allclose(fit.lx[:2], [[1, 9 / 11, 2 / 3, 1 / 3, 1 / 9, 0], [1, 81 / 82, 16 / 17, 0.5, 1 / 17, 0]])
    assert fit.findings[0].rows.tolist() == [2]
