"""Whatever a reader accepts must get through a run: as tables that pass the checks, or as findings."""

import numpy as np
import pytest

from workspaces import ABRIDGED, labels, made_up_rows

BANDS = (
    range(111),
    range(101),
    range(86),
    ABRIDGED,
    range(0, 91, 10),
    range(60, 111),
    (0, 1),
    (0,),
    (65, 70),
)


def awkward_rows(rng, area):
    rows = []
    for sex in ("female", "male"):
        for measure in ("population", "deaths"):
            if not rows or rng.random() < 0.2:
                starts = list(BANDS[rng.integers(len(BANDS))])
                ages = labels(starts)[: None if len(starts) < 3 or rng.random() < 0.8 else -1]
                size, level = 10 ** rng.uniform(-1, 6), 10 ** rng.uniform(-2, 1.5)
            x = np.array(starts[: len(ages)])
            expected = size * np.exp(-((x / 75) ** 4))
            if measure == "deaths":
                expected *= level * (0.002 + 0.00005 * np.exp(0.09 * x))
            values = rng.poisson(expected) * (rng.random(len(x)) >= rng.choice([0, 0, 0, 0.1, 1]))
            key = {"area": area, "sex": sex, "year": 2000, "measure": measure}
            rows += [key | {"age": age, "value": value} for age, value in zip(ages, values, strict=True)]
    return rows


@pytest.mark.parametrize("seed", range(2))
def test_every_population_gets_a_table_or_a_reason(project, seed):
    rng = np.random.default_rng(seed)
    project.load([row for area in range(25) for row in awkward_rows(rng, f"A{area}")], recipes=())
    unexplained = project.rows(
        "SELECT area, sex FROM series EXCEPT SELECT area, sex FROM life_tables WHERE recipe = 'standard' "
        "EXCEPT SELECT area, sex FROM findings WHERE code IN ('no_table', 'no_common_ages')"
    )
    assert not unexplained
    assert project.value("SELECT count(*) FROM life_expectancy") > 10


def test_deaths_of_one_cause_and_a_mistyped_figure_are_warned_of(project):
    mistyped = made_up_rows(area="mistyped")
    mistyped[40]["deaths"] *= 10
    project.load(made_up_rows() + made_up_rows(area="one cause", level=0.1) + mistyped)
    assert project.rows("SELECT area, code, age FROM findings WHERE severity = 'warning' ORDER BY ALL") == [
        ("mistyped", "rate_jumps", 40),
        ("one cause", "mortality_too_low", 0),
    ]
