import numpy as np
import pytest

import lifetab
from helpers import shared
from workspaces import ABRIDGED, labels, made_up_rows, without


def by_cause(rows, **shares):
    deaths = without(rows, "population")
    return [
        row | {"cause": cause, "deaths": row["deaths"] * share}
        for cause, share in shares.items()
        for row in deaths
    ]


def test_causes_divide_the_deaths_and_one_that_kills_nobody_gains_nothing(project):
    rows = made_up_rows(sex="female") + made_up_rows(level=2)
    project.load(without(rows, "deaths"), "population.csv")
    project.load(by_cause(rows, heart=0.25, other=0.75, none=0), "deaths.csv", recipes=())
    at_birth = project.rows(
        "SELECT will_die_of_it, years_gained, ex_without FROM cause_tables "
        "WHERE (recipe, sex, age) = ('standard', 'total', 0) ORDER BY cause"
    )
    assert [row[0] for row in at_birth] == pytest.approx([25_000, 0, 75_000])
    assert at_birth[1][1] == pytest.approx(0, abs=1e-9)
    mx = np.array(
        project.column("SELECT mx FROM life_tables WHERE (recipe, sex) = ('standard', 'total') ORDER BY age")
    )
    assert at_birth[0][2] == pytest.approx(lifetab.life_table(mx=0.75 * mx).ex[0], abs=0.01)


def test_us_women_without_neoplasms(project):
    lines = np.loadtxt(shared("real/textbook/preston41.dat"))
    ages, deaths, neoplasms, lx, ax = lines.T
    dx = -np.diff(lx, append=0)
    exposure = deaths * (np.diff(ages, append=ages[-1]) * (lx - dx) + ax * dx) / dx
    keyed = [{"sex": "female", "age": label} for label in labels(ABRIDGED)]
    project.load([row | {"exposure": e} for row, e in zip(keyed, exposure, strict=True)], "exposure.csv")
    causes = {"neoplasms": neoplasms, "other": deaths - neoplasms}
    project.load(
        [row | {"cause": c, "deaths": d[n]} for c, d in causes.items() for n, row in enumerate(keyed)],
        recipes=(),
    )
    query = "SELECT ex_without FROM cause_tables WHERE (recipe, cause, age) = ('standard', 'neoplasms', 0)"
    assert project.value(query) == pytest.approx(82.46, abs=0.01)


def test_macros_obey_the_identities(project):
    project.load(made_up_rows() + made_up_rows(area="B", level=2))
    assert set(project.column("SELECT assurance FROM commutation(0)")) == {1}
    table = lifetab.life_table(
        mx=project.column("SELECT mx FROM life_tables WHERE area = 'A' ORDER BY age"), sex="male"
    )
    stored = project.rows(
        "SELECT annuity_due, assurance FROM commutation(0.04) WHERE area = 'A' ORDER BY age"
    )
    assert pytest.approx(np.array([table.annuity(0.04), table.assurance(0.04)])) == np.array(stored).T
    assert project.value("SELECT lx FROM rebased(10, 1000) WHERE area = 'A' AND age = 60") == pytest.approx(
        1000 * table.lx[60] / table.lx[10]
    )
    name = "{{'dataset': 'main', 'area': '{}', 'stratum': 'total', "
    name += "'sex': 'male', 'year': 2000, 'recipe': 'standard'}}"
    e0 = project.column("SELECT e0 FROM life_expectancy ORDER BY area")
    assert project.value(
        f"SELECT sum(years) FROM arriaga({name.format('A')}, {name.format('B')})"
    ) == pytest.approx(e0[1] - e0[0])
