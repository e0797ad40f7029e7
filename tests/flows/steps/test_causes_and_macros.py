import shutil
from pathlib import Path

import duckdb
import numpy as np
import pytest

import lifetab
from helpers import shared
from workspaces import ABRIDGED, made_up_rows, without

A, B = (f"table_key('{area}', 'male', 2000)" for area in "AB")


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
    path = Path(shutil.copy(shared("real/textbook/preston41.dat"), project.folder))
    columns = ["age", "deaths", "deaths, cause=neoplasms", "lx", "ax"]
    path.with_name(f"{path.name}.lifetab.toml").write_text(f"columns = {columns}")
    project.run(path, sex="female")
    query = "SELECT ex_without FROM cause_tables WHERE (recipe, cause, age) = ('given', 'neoplasms', 0)"
    # The textbook's 82.46 holds the hazard constant from 85 on. If it rises as Gompertz's, the open group's
    # expectation grows by between a half and three quarters as much.
    _, deaths, neoplasms, lx, ax = np.loadtxt(path)[-1]
    textbook_gain = lx / 1e5 * ax * neoplasms / (deaths - neoplasms)
    assert 82.46 - textbook_gain / 2 < project.value(query) < 82.46 - textbook_gain / 4


def test_a_cause_is_removed_from_a_given_table(project):
    rows = [{"age": "60+", "deaths": 80, "deaths, cause=heart": 20, "mx": 0.05}]
    project.load([{"age": "59", "deaths": 4, "deaths, cause=heart": 2, "mx": 0.02}, *rows], recipes=())
    without_heart = "SELECT qx_without, ex_without FROM cause_tables WHERE cause = 'heart' ORDER BY age"
    (qx, _), (_, ex) = project.rows(without_heart)
    assert (qx, ex) == pytest.approx((1 - (1 - 0.02 / 1.01) ** 0.5, 1 / (0.05 * 0.75)))


def test_macros_obey_the_identities(project):
    project.load(made_up_rows() + made_up_rows(area="B", level=2))
    assert set(project.column("SELECT assurance FROM commutation(0)")) == {1}
    table = lifetab.life_table(
        mx=project.column("SELECT mx FROM life_tables WHERE area = 'A' ORDER BY age"), sex="male"
    )
    values = project.rows(
        "SELECT annuity_due, assurance FROM commutation(0.04) WHERE area = 'A' ORDER BY age"
    )
    assert pytest.approx(np.array([table.annuity(0.04), table.assurance(0.04)])) == np.array(values).T
    assert project.value("SELECT lx FROM rebased(10, 1000) WHERE area = 'A' AND age = 60") == pytest.approx(
        1000 * table.lx[60] / table.lx[10]
    )
    e0 = project.column("SELECT e0 FROM life_expectancy ORDER BY area")
    assert project.value(f"SELECT sum(years) FROM arriaga({A}, {B})") == pytest.approx(e0[1] - e0[0])


def stored(project, area):
    query = "SELECT mx FROM life_tables WHERE (area, recipe) = (?, 'standard') ORDER BY age"
    return lifetab.life_table(mx=project.column(query, area), sex="male")


@pytest.mark.parametrize("older_by", [0, 4, -7])
def test_two_lives_equal_the_sums_over_every_payment(project, older_by):
    project.load(made_up_rows() + made_up_rows(range(91), area="B", level=2))
    one, other = (stored(project, area) for area in "AB")

    def alive(table, age):
        yearly = np.r_[1 - table.qx[:-1], np.full(400, np.exp(-table.mx[-1]))]
        return np.cumprod(np.r_[1, yearly[age : age + 299]])

    x, y, discount = alive(one, 60), alive(other, 60 + older_by), 1.04 ** -np.arange(300)
    both, either = x * y, x + y - x * y
    expected = [v for s in (both, either) for v in (s @ discount, -np.diff(s) @ discount[1:])]
    query = f"SELECT * EXCLUDE (age) FROM two_lives({A}, {B}, 0.04, older_by := {older_by}) WHERE age = 60"
    assert project.rows(query)[0] == pytest.approx(expected)
    joint = one.joint(other, older_by)
    assert joint.annuity(0.04)[joint.age == 60] == pytest.approx(expected[0])
    assert one.last_survivor_annuity(other, 0.04, older_by)[joint.age == 60] == pytest.approx(expected[2])


def test_a_gap_that_one_cause_makes_is_put_down_to_it(project):
    a, b = made_up_rows(), made_up_rows(area="B")
    project.load(without(a + b, "deaths"), "population.csv")
    shares = {"A": {"heart": 0.25, "other": 0.75}, "B": {"heart": 0.5, "other": 0.75}}
    project.load(by_cause(a, **shares["A"]) + by_cause(b, **shares["B"]), recipes=())
    one, other = stored(project, "A"), stored(project, "B")
    parts = project.column(f"SELECT sum(years) FROM arriaga_by_cause({A}, {B}) GROUP BY cause ORDER BY cause")
    assert parts == pytest.approx([other.ex[0] - one.ex[0], 0], abs=1e-9)
    deaths = [{cause: np.full(101, share) for cause, share in given.items()} for given in shares.values()]
    assert list(lifetab.decompose(one, other, *deaths)[["heart", "other"]].sum()) == pytest.approx(
        parts, abs=1e-9
    )


def test_causes_that_offset_each_other_still_show(project):
    a, b = made_up_rows(), made_up_rows(area="B")
    project.load(without(a + b, "deaths"), "population.csv")
    project.load(by_cause(a, heart=0.5, other=0.5) + by_cause(b, heart=0.49, other=0.51), recipes=())
    table = stored(project, "A")
    gain = lifetab.life_table(mx=0.99 * table.mx, sex="male").ex[0] - table.ex[0]
    parts = project.column(f"SELECT sum(years) FROM arriaga_by_cause({A}, {B}) GROUP BY cause ORDER BY cause")
    assert parts == pytest.approx([gain, -gain], rel=0.02)


@pytest.mark.parametrize("call", ["arriaga({}, {})", "arriaga_by_cause({}, {})", "two_lives({}, {}, 0.03)"])
def test_a_macro_refuses_a_table_that_is_not_there(project, call):
    project.load(made_up_rows())
    with pytest.raises(duckdb.Error, match="Name two"):
        project.rows(f"FROM {call.format(A, B)}")


def test_abridging_keeps_survivors_and_expectations(project):
    project.load(made_up_rows() + made_up_rows(ABRIDGED, area="B"))
    table = stored(project, "A")
    short = np.array(
        project.rows("SELECT age, lx, ex, qx, mx FROM abridged() WHERE area = 'A' ORDER BY age")
    ).T
    ages, lx = list(ABRIDGED), table.lx[list(ABRIDGED)]
    dx, years = -np.diff(lx, append=0), -np.diff(table.person_years_above[ages], append=0)
    assert pytest.approx(np.array([ages, lx, table.ex[ages], dx / lx, dx / years])) == short
    assert project.column("SELECT DISTINCT area FROM abridged(ages := [0, 3, 50])") == ["A"]


def test_intervals_of_qx_are_close_to_the_exact_ones(project):
    rows = made_up_rows()
    rows[10]["deaths"], rows[11]["deaths"] = 0, 3
    project.load(rows)
    counts = {
        name: [row[column] for row in rows] for name, column in (("deaths",) * 2, ("exposure", "population"))
    }
    table = lifetab.life_table(**counts, sex="male")
    query = "SELECT qx_se, qx_lower, qx_upper, ex_se FROM life_table_intervals WHERE age < 70 ORDER BY age"
    expected = np.array([table.qx_se, *table.qx_interval(), table.ex_se])[:, :70]
    # Byar's limits are within 3% of the exact ones from three deaths on, and the upper one from none.
    assert pytest.approx(expected, rel=0.03) == np.array(project.rows(query)).T
