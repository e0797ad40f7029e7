"""`backfill --dry-run`."""

import re

import pyarrow as pa

from lifetab.flows.plan.in_words import plan_in_words
from workspaces import ABRIDGED, made_up_rows


def test_a_dry_run_names_areas_years_steps_and_why_each_is_stale(project):
    project.settings("default_recipes = ['mine']\n[recipes.mine]\nold_age = 'observed'")
    units = [("A", 1990), ("A", 1991), ("A", 1995), ("B", 1990)]
    project.load([row for a, y in units for row in made_up_rows(ABRIDGED, area=a, year=y)], recipes=["mine"])
    project.settings("[recipes.mine]\nold_age = 'kannisto'")
    said = project.invoke("backfill", "--recipe", "mine", "--recipe", "standard", "--dry-run").stdout
    heading = "^For A in 1990-1991 and 1995; B in 1990, because (.+):\n((?:  .+\n)+)"
    reasons = dict(re.findall(heading, said, re.MULTILINE))
    assert "life tables by the recipe standard" in reasons["it has not been built before"]
    assert "life tables by the recipe mine" in reasons["the settings or the method have changed"]
    assert "exposure to risk" in reasons["you asked for it, though nothing has changed"]


def test_many_areas_are_counted_and_not_listed():
    unit = {
        "dataset": "census",
        "area": None,
        "stratum": "total",
        "year": None,
        "step": "x",
        "reason": "new",
        "about": "",
    }
    (heading, step) = plan_in_words(pa.Table.from_pylist([unit | {"area": f"{n:03}"} for n in range(500)]))
    assert heading.endswith("007 (census) and 492 more areas, because it has not been built before:")
    assert step == "  Would build x for 500 area-years."


def test_many_variants_of_a_kind_share_a_line():
    steps = [f"{kind}:{name}" for kind in ("recipe", "vitality") for name in "abc"]
    unit = {"dataset": "main", "area": "A", "stratum": "total", "year": 2000}
    stale = pa.Table.from_pylist([unit | {"step": step, "reason": "new", "about": ""} for step in steps])
    assert plan_in_words(stale)[1:] == [
        *(f"  Would build recipe:{name} for 1 area-year." for name in "abc"),
        "  Would build vitality for 1 area-year: a, b, c.",
    ]
