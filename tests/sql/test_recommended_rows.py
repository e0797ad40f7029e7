import pandas as pd
import pytest

import lifetab
from lifetab.sql import scripts

RECIPES = {
    ("Heaped", "male", 2004): "standard",
    ("Heaped", "male", 2005): "deheaped",
    **{("Short", sex, 2005): "standard" for sex in ("female", "male", "total")},
    ("Sound", "male", 2005): "standard",
}


def frame(project, query) -> pd.DataFrame:
    with lifetab.connect(project.root) as connection:
        return connection.execute(query).df()


@pytest.mark.parametrize(
    ("name", "size"),
    [("adult_mortality", 6), ("child_mortality", 6), ("trend", 6), ("latest", 5), ("annuities", 3)],
)
def test_an_example_has_only_the_recommended_table_of_each_population(assessed, name, size):
    rows = frame(assessed, scripts("examples")[name])
    assert len(rows) == size
    assert all(RECIPES[row.area, row.sex, row.year] == row.recipe for row in rows.itertuples())


def test_sexes_with_the_same_counts_have_no_gap_to_speak_of(assessed):
    (row,) = frame(assessed, scripts("examples")["sex_gap"]).itertuples()
    assert (row.gap, row.quality) == (pytest.approx(0, abs=0.1), "poor")


def test_the_graduation_behind_the_recommended_table_ranks_first(assessed):
    best = frame(assessed, scripts("examples")["best_graduation"])
    heaped = (best["area"] == "Heaped") & (best["year"] == 2005)
    assert best["method"][heaped].tolist() == ["deheap", "deheap"]
    assert best["recommended"].tolist() == heaped.tolist()


def test_findings_of_other_recipes_and_graduations_are_not_relevant(assessed):
    steps = "SELECT DISTINCT step FROM {} WHERE area = 'Heaped' AND year = 2005 AND step LIKE '%:%'"
    every, relevant = (set(assessed.column(steps.format(name))) for name in ("findings", "relevant_findings"))
    assert {"recipe:deheaped"} <= relevant <= {"recipe:deheaped", "graduation:deheap"}
    assert "recipe:saura" in every


def test_stored_marks_follow_a_recommendation_that_changes(project):
    def marked():
        return [
            project.column(f"SELECT DISTINCT recipe FROM {table} WHERE {mark}")
            for table, mark in (("cause_tables", "is_recommended"), ("revisions", "is_relevant"))
        ]

    def load(name, level, heaping):
        lines = ["area,sex,year,age,cause,population,deaths"]
        for age in range(101):
            people = 90_000 * 0.5 ** ((age / 75) ** 5)
            deaths = people * level * (0.001 + 0.00005 * 1.1**age + 0.02 * 0.2**age) / 2
            reported = people * (1 + heaping * (4 if age % 5 == 0 else -1) * (age > 12))
            label = "100+" if age == 100 else age
            lines += [
                f"A,male,2000,{label},{cause},{reported:.0f},{deaths:.0f}" for cause in ("heart", "other")
            ]
        (project.folder / name).write_text("\n".join(lines))
        project.run(project.folder / name)

    load("first.csv", 1, 0)
    load("second.csv", 1.2, 0)
    assert marked() == [["standard"]] * 2
    load("third.csv", 1.2, 0.15)
    assert marked() == [["deheaped"]] * 2


def test_abridged_tables_come_in_order(assessed):
    rows = assessed.rows("SELECT area, year, sex, recipe, age FROM abridged()")
    assert rows == sorted(rows) != []
