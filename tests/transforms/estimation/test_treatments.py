"""The pieces with which a run treats defective counts, on any seeded input."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stable
from lifetab.transforms.ages import AgeGrid, Counts, common_grid
from lifetab.transforms.estimation.band_matching import match_bands
from lifetab.transforms.estimation.missing_deaths import missing_infants
from lifetab.transforms.estimation.open_growth import growth_in_one_census
from lifetab.transforms.estimation.overstatement import is_overstated
from lifetab.transforms.estimation.smooth_split import smooth_split
from lifetab.transforms.estimation.zigzag import without_zigzag, zigzags
from lifetab.transforms.rates.experience import Events, Experience

FIVES = (0, 1, *range(5, 101, 5))
seeds = st.integers(0, 10**6)


def random_edges(rng, last):
    return (0, *sorted(rng.choice(np.arange(5, last, 5), rng.integers(3, 10), replace=False).tolist()), last)


def drawn(rng, edges, births, rows=1):
    """People and deaths, by chance about a stable population."""
    expected = stable.stable_counts(edges, rng.uniform(-0.005, 0.03), rng.uniform(0.3, 2), births)
    return [
        Counts(AgeGrid(edges, True), rng.poisson(mean, (rows, len(mean))).astype(float)) for mean in expected
    ]


@given(seeds)
def test_a_split_keeps_every_total_and_is_never_negative(seed):
    rng = np.random.default_rng(seed)
    edges = random_edges(rng, 90)
    totals = rng.poisson(10 ** rng.uniform(-1, 5, (5, len(edges) - 1))).astype(float)
    singles = smooth_split(totals, edges)
    assert singles.min() >= 0
    assert np.add.reduceat(singles, edges[:-1], axis=1) == pytest.approx(totals)


def test_a_split_recovers_a_normal_curve():
    curve = 1000 * np.exp(-(((np.arange(60) - 25) / 20) ** 2))
    split = smooth_split(curve.reshape(1, 6, 10).sum(axis=2), tuple(range(0, 61, 10)))
    assert split[0] == pytest.approx(curve, rel=1e-3)


@given(seeds)
def test_matching_any_bands_loses_nobody(seed):
    rng = np.random.default_rng(seed)
    births = 10 ** rng.uniform(1, 5)
    people, deaths = (
        drawn(rng, random_edges(rng, int(rng.choice([65, 80, 100]))), births)[n] for n in (0, 1)
    )
    reported = Experience(common_grid([people.grid, deaths.grid]), np.ones(1), Events(deaths), people)
    if matched := match_bands(reported):
        central = matched.experience.central
        totals = [central.deaths.sum(), central.at_risk.sum()]
        assert totals == pytest.approx([deaths.values.sum(), people.values.sum()])


@pytest.mark.parametrize("growth", [-0.01, 0, 0.03])
def test_one_census_shows_the_growth_of_a_stable_population(growth):
    people, deaths = (
        Counts(AgeGrid(FIVES[:15], True), n[None]) for n in stable.stable_counts(FIVES[:15], growth)
    )
    assert growth_in_one_census(deaths, people) == pytest.approx(growth, abs=0.002)


@pytest.mark.parametrize("births", [30, 1000, 100_000])
def test_chance_raises_no_alarm(births):
    rng, alarms = np.random.default_rng(births), 0
    for _ in range(10):
        people, deaths = drawn(rng, FIVES, births, 100)
        alarms += (zigzags(deaths) | zigzags(people) | is_overstated(deaths, people, np.ones(100))).sum()
        alarms += np.isfinite(missing_infants(deaths, people, np.ones(100))[0][:, 0]).sum()
    assert alarms <= 10


@given(seeds)
def test_taking_out_a_zigzag_loses_nobody(seed):
    rng = np.random.default_rng(seed)
    people = drawn(rng, FIVES, 10 ** rng.uniform(1, 5))[0]
    people.values[:, 5::2] *= 1.2
    mended = without_zigzag(people)[0].values
    assert (mended.sum(), mended.min() >= 0) == (pytest.approx(people.values.sum()), True)
