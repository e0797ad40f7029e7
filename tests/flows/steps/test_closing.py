"""Tables from stationary populations, whose life expectancy is known."""

import numpy as np
import pytest

from workspaces import ABRIDGED, labels

AGES = np.arange(130)


def stationary(starts, level=1.0, slope=0.11, measures=("population", "deaths"), **key):
    """Rows on the bands that begin at `starts`, and the true e_0."""
    rates = 3e-4 + 0.004 * (AGES == 0) + 1 / (1 + 25 / level * np.exp(-slope * (AGES - 79.5)))
    deaths = -np.diff(np.exp(-np.cumsum(np.r_[0, rates]))) * 1e5
    counts = {"population": deaths / rates, "deaths": deaths}
    rows = [
        {"sex": "female", "year": 2000, "age": label}
        | key
        | {name: np.add.reduceat(counts[name], starts)[band] for name in measures}
        for band, label in enumerate(labels(starts))
    ]
    return rows, counts["population"].sum() / 1e5


def e0(project, recipe):
    return project.value("SELECT e0 FROM life_expectancy WHERE recipe = ?", recipe)


def test_a_swing_of_the_integral_fit_through_groups_stays_out_of_the_table(project):
    rows, truth = stationary((0, 1, *range(5, 86, 10)))
    # A large generation bends the polynomial, but leaves the rates as they were.
    for measure in ("population", "deaths"):
        rows[7][measure] *= 1.2
    project.settings("[recipes.fit]\ngraduation = 'saura'\nrate_type = 'II'\nold_age = 'observed'")
    project.load(rows, recipes=["fit"])
    assert e0(project, "fit") == pytest.approx(truth, abs=0.3)
    assert "monotone" in project.messages("integral_fit_narrowed")[0]


def test_the_integral_fit_of_grouped_deaths_and_single_ages_of_population(project):
    deaths, truth = stationary(ABRIDGED, measures=["deaths"])
    population, _ = stationary(range(86), measures=["population"])
    project.run(
        project.write("deaths.csv", deaths), project.write("people.csv", population), recipes=["saura"]
    )
    assert e0(project, "saura") == pytest.approx(truth, abs=0.2)
    assert not project.messages("old_ages_fitted")


@pytest.mark.parametrize(("recipe", "starts"), [("standard", range(111)), ("closed", ABRIDGED)])
def test_the_total_lies_between_the_sexes_at_every_age(project, recipe, starts):
    project.settings('[recipes.closed]\nold_age = "kannisto"')
    rows = [
        row
        for area, level in (("A", 2.2), ("B", 3))
        for row in stationary(starts, area=area)[0] + stationary(starts, level, 0.1, area=area, sex="male")[0]
    ]
    project.load(rows, recipes=[recipe])
    female, male, total = (
        np.array(
            project.column("SELECT mx FROM life_tables WHERE sex = ? AND age > 40 ORDER BY area, age", sex)
        )
        for sex in ("female", "male", "total")
    )
    assert ((female < total) & (total < male)).all()
