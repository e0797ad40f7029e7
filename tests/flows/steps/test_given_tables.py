"""Life tables read from files, and from deaths alone."""

import numpy as np
import pytest

import lifetab
from workspaces import ABRIDGED, labels, made_up_rows, without

SHORT = lifetab.life_table(mx=0.002 + 0.00005 * np.exp(0.09 * np.array(ABRIDGED)), ages=ABRIDGED, sex="male")


def typed(project, text, name="table.csv", recipes=()):
    (project.folder / name).write_text(text, "utf-8")
    (source,) = project.run(project.folder / name, recipes=recipes).sources
    assert source.status == "loaded", source.notes


def columns(table, *names):
    ages = labels(table.age.tolist())
    return [
        {"sex": "male", "age": age} | {n: getattr(table, n)[at] for n in names} for at, age in enumerate(ages)
    ]


def expectations(project, recipe="given"):
    return project.column("SELECT ex FROM life_tables WHERE recipe = ? ORDER BY age", recipe)


@pytest.mark.parametrize("names", [("mx",), ("qx", "ex"), ("lx", "ex"), ("dx", "ax"), ("lx", "qx", "mx")])
def test_any_column_gives_the_same_table(project, names):
    project.load(columns(SHORT, *names), recipes=())
    assert expectations(project) == pytest.approx(SHORT.ex)
    assert project.column(f"SELECT {names[0]} FROM published_tables ORDER BY age") == list(
        getattr(SHORT, names[0])
    )
    assert project.value("SELECT count(*) FROM counts") == 0
    assert project.value("SELECT count(probable_life) FROM vitality") == len(ABRIDGED)
    assert project.value("SELECT recommended FROM life_expectancy") is None


def test_survivors_with_fractions_at_uneven_steps(project):
    typed(project, "age,lx\n5,100\n6,90 1/2\n7,80½\n10,0\n")
    assert project.column("SELECT lx FROM life_tables ORDER BY age") == pytest.approx(
        [100_000, 90_500, 80_500]
    )
    assert expectations(project)[0] == pytest.approx((95.25 + 85.5 + 3 * 80.5 / 2) / 100)
    assert not project.rows("FROM findings WHERE severity = 'warning'")


@pytest.mark.parametrize(
    ("left", "code", "e7"), [(2, "open_group_assumed", 0.5), (30, "partial_table", None)]
)
def test_a_table_that_does_not_say_how_it_ends(project, left, code, e7):
    typed(project, f"age,lx\n5,100\n6,50\n7,{left}\n")
    assert project.messages(code)
    assert project.value("SELECT max(ex) FILTER (WHERE age = 7) FROM life_tables") == e7


def test_the_last_expectation_closes_a_table_whose_last_q_is_below_one(project):
    typed(project, "age,qx,ex\n98,0.3,2.25\n99,0.4,2\n")
    assert expectations(project) == pytest.approx([0.85 + 0.7 * 2, 2, (2 - 0.8) / 0.6])


def test_expectations_that_do_not_follow_from_the_rest_are_reported(project):
    typed(project, "age,lx,ex\n5,100,0.5\n6,50,0\n7,0,\n")
    assert "curtate" in project.messages("given_ex_differs")[0]
    assert expectations(project) == [1, 0.5]


def test_ax_given_as_shares_of_the_bands(project):
    typed(project, "age,lx,ax\n0,100,0.1\n5,80,0.5\n10,60,0.5\n15,0,\n")
    assert expectations(project)[0] == pytest.approx((0.5 * 20 + 7.5 * 20 + 12.5 * 60) / 100)
    assert project.messages("ax_as_share")


def test_a_newer_table_replaces_every_column_of_the_older(project):
    project.load(columns(SHORT, "qx", "ex"), "first.csv", recipes=())
    doubled = lifetab.life_table(mx=2 * SHORT.mx, ages=ABRIDGED, sex="male")
    project.load(columns(doubled, "mx"), "second.csv", recipes=())
    assert expectations(project) == pytest.approx(doubled.ex)
    assert project.column("SELECT DISTINCT measure FROM published_values") == ["mx"]
    assert project.messages("superseded")


def test_an_abridged_copy_leaves_the_full_table(project):
    typed(project, "age,lx\n0,100\n1,90\n2,70\n3,40\n4,0\n", "full.csv")
    typed(project, "age,lx\n0,100\n2,70\n4,0\n", "short.csv")
    assert len(expectations(project)) == 4
    assert not project.messages("superseded")


def test_deaths_alone_give_a_table_only_when_asked_and_with_a_warning(project):
    text = "age,deaths\n5,10\n6,20\n7-8,10\n"
    typed(project, text)
    assert not project.rows("FROM life_tables")
    assert "deaths_alone" in project.messages("no_population")[0]
    typed(project, text, recipes=["deaths_alone"])
    assert expectations(project, "deaths_alone")[0] == pytest.approx((10 * 0.5 + 20 * 1.5 + 10 * 3) / 40)
    assert project.messages("stationary_assumed")


def test_a_given_table_stands_beside_one_from_counts(project):
    rows = made_up_rows(ABRIDGED)
    project.load(rows, recipes=())
    rates = [row | {"mx": row["deaths"] / row["population"]} for row in rows]
    project.load(without(rates, "deaths", "population"), "rates.csv", recipes=())
    assert expectations(project) == pytest.approx(expectations(project, "standard"))
