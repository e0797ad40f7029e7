"""Results that draw on several years: pooled tables, cohorts, and the months of births."""

import numpy as np
import pytest

import lifetab
from workspaces import ABRIDGED, made_up_rows

POOLING = "graduations = []\ndefault_recipes = ['three']\n[recipes.three]\npool_years = 3\n"


def years_of(levels, starts=ABRIDGED):
    return [row for year, level in levels.items() for row in made_up_rows(starts, level, year=year)]


def e0(project):
    return dict(project.rows("SELECT year, e0 FROM life_expectancy WHERE recipe = 'three'"))


def at_level(level):
    rows = made_up_rows(ABRIDGED, level)
    return lifetab.life_table(
        mx=[row["deaths"] / row["population"] for row in rows], ages=ABRIDGED, sex="male"
    )


def test_pooling_adds_up_the_years_and_narrows_the_error(project):
    project.settings(POOLING.replace("['three']", "['three', 'standard']"))
    project.load(years_of({2000: 1, 2001: 3, 2002: 2, 2004: 1}), recipes=())
    assert e0(project) == pytest.approx({2002: at_level(2).ex[0]}, abs=1e-4)
    alone, pooled = project.column("SELECT e0_se FROM life_expectancy WHERE year = 2002 ORDER BY recipe")
    assert pooled == pytest.approx(alone / np.sqrt(3), rel=1e-4)
    assert (len(project.messages("years_pooled")), len(project.messages("no_table"))) == (1, 3)


def test_a_revised_or_late_year_rebuilds_the_tables_that_pool_it(project):
    project.settings(POOLING)
    project.load(years_of({2001: 2, 2002: 2, 2003: 2}), recipes=())
    project.load(years_of({2000: 5}), "late.csv", recipes=())
    assert e0(project) == pytest.approx({2002: at_level(3).ex[0], 2003: at_level(2).ex[0]}, abs=1e-4)
    project.load(years_of({2000: 2}), "revised.csv", recipes=())
    assert e0(project)[2002] == pytest.approx(at_level(2).ex[0], abs=1e-4)
    files = "SELECT DISTINCT name FROM lineage WHERE (year, step) = (?, 'recipe:three') ORDER BY 1"
    assert (project.column(files, 2002), project.column(files, 2003)) == (
        ["counts.csv", "late.csv", "revised.csv"],
        ["counts.csv"],
    )


def test_counts_with_no_year_are_not_pooled_with_themselves(project):
    project.settings(POOLING)
    project.load(made_up_rows(ABRIDGED, year=""), recipes=())
    assert (e0(project), len(project.messages("no_table"))) == ({}, 1)


def closed_cohorts(project, years):
    """Each cohort of 1,000 loses 100 in every triangle, and so is gone at age 5."""
    people = [
        {"date": f"{y}-01-01", "age": age, "population": 900 - 200 * age} for y in years for age in range(5)
    ]
    deaths = [
        {"year": year, "age": age, "triangle": triangle, "deaths": 100}
        for year in years[:-1]
        for age in range(5)
        for triangle in ("lower", "upper")
    ]
    project.run(project.write("people.csv", people), project.write("deaths.csv", deaths))


def test_a_cohort_has_an_expectation_only_once_it_has_died_out(project):
    closed_cohorts(project, range(2000, 2008))
    table = "SELECT lx, ex FROM cohort_tables WHERE cohort = ? ORDER BY age"
    lx, ex = np.array(project.rows(table, 2000)).T
    assert lx == pytest.approx([100_000, 80_000, 60_000, 40_000, 20_000])
    assert ex[1:] == pytest.approx([2, 1.5, 1, 0.5])
    assert [row[1] for row in project.rows(table, 2002)] == [None] * 4
    assert project.rows(table, 1997) == [(100_000, pytest.approx(1)), (50_000, pytest.approx(0.5))]


def test_births_by_month_arriving_later_correct_the_exposure(project):
    closed_cohorts(project, range(2002, 2004))
    exposure = "SELECT exposure FROM exposures ORDER BY age"
    assert project.column(exposure) == pytest.approx([900, 700, 500, 300, 100])
    births = [{"year": 2001, "month": month, "births": 1000 * (month == 12)} for month in range(1, 13)]
    project.run(project.write("births.csv", births))
    # Born in December, the cohort is 0 for nearly all of 2002, and 1 for half a month.
    born, variance = 1 - 15.5 / 365, (31 / 365) ** 2 / 12
    upper = born * 900 - (born / 2 - variance / (2 * born)) * 100
    lower = (1 - born) * 700 + ((1 - born) / 2 - variance / (2 * (1 - born))) * 100
    assert project.column(exposure) == pytest.approx(
        [450 + 100 / 6 + upper, lower + 350 - 100 / 6, 500, 300, 100]
    )
    assert project.messages("births_by_month")


def test_births_by_month_of_an_unknown_area_are_reported(project):
    project.load(made_up_rows(ABRIDGED))
    project.load(
        [{"area": "B", "year": 2000, "month": month, "births": 9} for month in range(1, 13)], "births.csv"
    )
    assert "'B'" in project.messages("births_unused")[0]
