"""Every graduation and law, through a whole run."""

import numpy as np
import pytest

import lifetab
from lifetab.flows.ingest.simulated_files import write_simulation
from lifetab.transforms.graduation import METHODS
from workspaces import ABRIDGED, command, made_up_rows


def test_every_graduation_makes_a_recipe(project):
    project.settings("".join(f"[recipes.by_{name}]\ngraduation = '{name}'\n" for name in METHODS))
    project.load(made_up_rows() + made_up_rows(ABRIDGED, area="grouped"), recipes=())
    e0 = dict(project.rows("SELECT recipe, e0 FROM life_expectancy WHERE area = 'A'"))
    assert len(e0) == len(METHODS) + 3
    assert e0 == pytest.approx(dict.fromkeys(e0, e0["standard"]), abs=0.5)
    assert (
        project.value("SELECT count(*) FROM life_tables WHERE (area, recipe) = ('grouped', 'by_sprague')")
        > 80
    )
    assert project.value("SELECT min(graduated_se) FROM graduated_counts WHERE method = 'whittaker'") > 0
    assert all(name in command("methods").stdout for name in ("deheap", "perks"))


@pytest.mark.parametrize(
    ("heaping", "recipe", "band"), [(0, "standard", "highly accurate"), (0.3, "deheaped", "rough")]
)
def test_the_recommendation_follows_the_heaping(project, heaping, recipe, band):
    project.run(*write_simulation(project.folder, 1, range(2000, 2001), 5e6, heaping, seed=5)[:2])
    assert project.column("SELECT recipe FROM life_expectancy WHERE recommended") == [recipe] * 3
    whipple = (
        "SELECT DISTINCT quality FROM heaping_indices WHERE (index_name, measure) = ('whipple', 'population')"
    )
    assert project.value(whipple) == band
    assert project.value("SELECT count(*) FROM heaping_indices WHERE index_name = 'un_age_sex'") == 2
    assert project.column("SELECT DISTINCT is_heaped FROM graduation_ranking") == [bool(heaping)]


def test_a_law_lands_with_parameters_that_give_its_values(project):
    barren = [row | {"deaths": 0} for row in made_up_rows(area="barren")]
    project.run(
        project.write("counts.csv", made_up_rows() + barren),
        recipes=["standard"],
        laws=["gompertz", "makeham"],
    )
    assert project.rows("SELECT area, law FROM law_ranking WHERE rank = 1") == [("A", "makeham")]
    assert len(project.messages("law_not_converged")) == 2
    fit = dict(project.rows("SELECT parameter, value FROM law_parameters WHERE law = 'makeham'"))
    origin = project.value("SELECT DISTINCT origin FROM law_parameters WHERE law = 'makeham'")
    assert [fit["A"], fit["c"]] == pytest.approx([0.002, np.exp(0.09)], rel=1e-3)
    fitted = project.value("SELECT fitted FROM law_values WHERE (law, age) = ('makeham', 70)")
    assert fitted == pytest.approx(fit["A"] + fit["B"] * fit["c"] ** (70.5 - origin))


def test_heaping_from_python():
    counts = np.where(np.arange(100) % 5 == 0, 2.0, 1.0)
    whipple = lifetab.heaping(counts).loc["whipple"]
    assert (whipple["value"], whipple["quality"]) == (pytest.approx(500 * 2 / 6), "rough")
    assert lifetab.heaping([counts, np.ones(100)]).loc[(1, "myers"), "value"] == pytest.approx(0)


def test_one_large_cohort_is_no_heaping(project):
    rows = made_up_rows()
    rows[30]["population"] *= 1.6
    project.load(rows, recipes=())
    assert (project.messages("age_heaping"), len(project.messages("uneven_cohorts"))) == ([], 1)
    assert project.value("SELECT recipe FROM life_expectancy WHERE recommended") == "standard"
