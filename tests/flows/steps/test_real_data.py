"""Whole runs on published counts, against the publishers' own results."""

import pandas as pd
import pytest

import lifetab
from helpers import shared
from workspaces import Project, labels


def largest_gap(project):
    published = []
    for sex in ("female", "male"):
        table = pd.read_csv(shared(f"real/hmd-australia/{sex[0]}ltper_1x1.txt"), sep=r"\s+", skiprows=2)
        published.append(
            table.assign(sex=sex, year=table["Year"], age=table["Age"].str.rstrip("+").astype(int))
        )
    with lifetab.connect(project.root) as connection:
        ours = connection.execute("FROM life_tables WHERE recipe = 'standard'").df()
    both = ours.merge(pd.concat(published), on=["sex", "year", "age"], suffixes=("", "_published"))
    assert len(both) == 192 * 111
    return (both["ex"] - both["ex_published"]).abs().max(skipna=False)


def australian(*names):
    return [shared(f"real/hmd-australia/{name}.txt") for name in names]


def test_australia_from_exposures(project):
    project.settings("graduations = []\ndefault_recipes = ['standard', 'deheaped', 'reclosed', 'adjusted']")
    project.run(*australian("Deaths_1x1", "Exposures_1x1"))
    assert largest_gap(project) <= 0.01
    assert project.rows("SELECT quality, count(*) FROM assessments GROUP BY ALL") == [("good", 288)]
    assert project.rows("FROM findings WHERE severity = 'warning'") == []


def test_australia_from_triangles_and_populations(project):
    project.settings("graduations = []\ndefault_recipes = ['standard']")
    project.run(*australian("Deaths_lexis", "Population"))
    assert largest_gap(project) <= 0.025
    rates = project.column(
        "SELECT rate FROM death_rates WHERE method = 'observed' AND rate_type <> 'central' "
        "AND sex = 'male' AND year = 2000 AND age = 60 ORDER BY rate_type"
    )
    assert rates == pytest.approx([0.0084612, 0.0089221, 0.0082860], abs=5e-8)


def test_whole_australian_folder_counts_each_death_once(project):
    outcome = project.run(shared("real/hmd-australia"), recipes=["standard"])
    assert "refused" not in {source.status for source in outcome.sources}
    assert largest_gap(project) <= 0.01
    infants = (
        "SELECT sum(value) FROM counts WHERE measure = 'deaths' AND (sex, year, age) = ('male', 1921, 0)"
    )
    assert project.value(infants) == pytest.approx(5124.54, abs=0.011)
    assert project.value("SELECT count(triangle) FROM counts WHERE measure = 'deaths'") == 96 * 3 * 220
    assert not project.messages("superseded")
    assert project.value("SELECT count(*) FROM published_tables") == 192 * 111


def published(name):
    table = pd.read_csv(*australian(name), sep=r"\s+", skiprows=2, na_values=".").rename(columns=str.lower)
    return table.assign(age=table["age"].str.rstrip("+").astype(int)).melt(["year", "age"], var_name="sex")


def test_australian_exposures_and_cohort_rates_with_births_by_month(project):
    project.settings("graduations = []\ndefault_recipes = []")
    project.run(*australian("Deaths_lexis", "Population", "AUSbirthbymonth"))
    with lifetab.connect(project.root) as connection:
        exposures, cohorts = (connection.sql(f"FROM {name}").df() for name in ("exposures", "cohort_rates"))
    both = exposures.merge(published("Exposures_1x1")).query("age < 100 and sex != 'total'")
    assert len(both) == 192 * 100
    assert (both["exposure"] - both["value"]).abs().max() <= 0.01
    both = cohorts.merge(published("cMx_1x1").rename(columns={"year": "cohort"})).dropna(subset="value")
    assert len(both) > 25_000
    # Half a printed digit, and what counts printed to two decimals can add.
    assert ((both["mx"] - both["value"]).abs() <= 5e-7 + 0.02 * (1 + both["mx"]) / both["exposure"]).all()


@pytest.fixture(scope="module")
def spain(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("spain"))
    project.run(shared("real/hmd-spain"))
    return project


def test_spain_has_a_table_by_both_recipes_for_every_year_and_sex(spain):
    pairs = spain.rows(
        "SELECT a.e0, b.e0 FROM life_expectancy a JOIN life_expectancy b USING (sex, year) "
        "WHERE a.recipe = 'standard' AND b.recipe = 'saura'"
    )
    assert len(pairs) == 33 * 3
    assert all(28 < standard < 58 and abs(standard - saura) < 0.5 for standard, saura in pairs)


def test_spain_is_found_heaped_even_where_the_peaks_have_moved(spain):
    found = (
        "SELECT message FROM findings WHERE code = 'age_heaping' AND sex = 'male' "
        "AND year = ? AND message LIKE ?"
    )
    assert "ending in 0" in spain.value(found, 1921, "%population%")
    assert "9 (+" in spain.value(found, 1920, "%population%")
    assert "ending in 0" in spain.value(found, 1920, "%deaths%")


def test_austrian_abridged_table(project):
    lines = [line.split() for line in shared("real/textbook/preston31.dat").read_text().splitlines()]
    ages = labels([int(line[0]) for line in lines])
    project.load(
        [
            {"sex": "male", "age": a, "population": n, "deaths": d}
            for a, (_, n, d) in zip(ages, lines, strict=True)
        ]
    )
    assert project.value("SELECT e0 FROM life_expectancy") == pytest.approx(72.889, abs=0.02)


def test_the_fits_swing_at_old_ages_stays_out_of_the_table(spain):
    e73 = spain.column(
        "SELECT ex FROM life_tables WHERE (sex, year, age) = ('female', 1908, 73) "
        "AND recipe IN ('saura', 'standard')"
    )
    assert e73[0] == pytest.approx(e73[1], rel=0.1)
