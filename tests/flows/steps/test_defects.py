"""A plain run finds each defect of simulated counts, treats it, and says so."""

import numpy as np
import pytest

import stable
from workspaces import Project, labels

SINGLE, GROWTH, LEVEL = list(range(101)), 0.025, 0.6
TRUE_E0 = stable.expectation(0, LEVEL)


def fives(last):
    return [0, 1, *range(5, last + 1, 5)]


def rows(dataset, measure, ages, values, when=2000, area="A", sex="total"):
    key = {"dataset": dataset, "area": area, "sex": sex, "date" if isinstance(when, str) else "year": when}
    return [key | {"age": age, measure: value} for age, value in zip(labels(ages), values, strict=True)]


def counts(year=2000, level=LEVEL):
    """By single age to 124."""
    return stable.stable_counts(range(125), GROWTH, level, 1e5 * np.exp(GROWTH * (year - 2000)))


def census(dataset, dead=SINGLE, alive=SINGLE, years=(2000,), spoil=np.asarray, lose=np.asarray):
    made = rows(dataset, "deaths", dead, np.add.reduceat(lose(spoil(counts()[1])), dead))
    for year in years:
        made += rows(dataset, "population", alive, np.add.reduceat(spoil(counts(year)[0]), alive), year)
    return made


def rounded(values, tens=0.3, fives=0.2):
    """From age 20, these shares give the nearest ten and the nearest five."""
    ages, moved = np.arange(len(values)), np.zeros(len(values) + 6)
    share = (ages >= 20) * values
    moved[: len(values)] = values - (tens + fives) * share
    for step, part in ((10, tens), (5, fives)):
        for nudge in (-0.01, 0.01):
            np.add.at(moved, step * np.round(ages / step + nudge).astype(int), part * share / 2)
    return moved[: len(values)]


def overstated(values):
    """From age 65, a quarter add five years and an eighth add twelve."""
    old = values * (np.arange(len(values)) >= 65)
    return values - 0.375 * old + np.pad(old, (5, 0))[:-5] / 4 + np.pad(old, (12, 0))[:-12] / 8


def decade(dataset, share):
    made = [row for row in census(dataset, years=(1990, 2000)) if "population" in row]
    for year in range(1990, 2001):
        made += rows(dataset, "deaths", SINGLE, share * np.add.reduceat(counts(year)[1], SINGLE), year)
    return made


def between_censuses():
    """People born in waves, so that cohorts matter. `yearly` has every 1 January, and is the truth."""
    made, deaths = [], stable.registers(2000, 2010)[0]
    for dataset, dates in (("censuses", (2000, 2010)), ("yearly", range(2000, 2011)), ("lone", (2004,))):
        for year in dates:
            made += rows(dataset, "population", SINGLE, stable.census(year), f"{year}-01-01")
        for year in (2004,) if dataset == "lone" else range(2000, 2010):
            made += rows(dataset, "deaths", SINGLE, deaths[year - 2000], year)
    return made


TOWN_LEVELS = LEVEL * np.exp(np.random.default_rng(3).normal(0, 0.2, 24))


def towns():
    rng, made = np.random.default_rng(4), []
    for number, level in enumerate(TOWN_LEVELS):
        living, dying = stable.stable_counts(SINGLE, 0.005, level, births=70)
        for sex in ("female", "male"):
            people = rng.poisson(living)
            key = {"area": f"Town {number:02}", "sex": sex}
            made += rows("towns", "population", SINGLE, people, **key)
            made += rows("towns", "deaths", SINGLE, rng.poisson(people * dying / living), **key)
    return made


def write(project, made):
    kinds = {}
    for row in made:
        kinds.setdefault(tuple(row), []).append(row)
    return [project.write(f"{number}.csv", alike) for number, alike in enumerate(kinds.values())]


TENS, TENS_FROM_5 = list(range(0, 81, 10)), [0, 1, *range(5, 86, 10)]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("defects"))
    project.settings("graduations = []")
    summed = [
        row | {"year": "1999-2001", "deaths": 3 * row["deaths"]}
        for row in census("period")
        if "deaths" in row
    ]
    made = [
        *census("clean"),
        *decade("complete", 1),
        *census("open_60", fives(60), fives(60), (1990, 2000)),
        *census("open_70_alone", fives(70), fives(70)),
        *census("population_70", fives(100), fives(70)),
        *census("no_shared_edges", TENS_FROM_5, TENS),
        *census("tens", TENS, TENS),
        *census("heaped", spoil=rounded),
        *census("heaped_fives", fives(95), fives(95), spoil=lambda true: rounded(true, 0.1, 0.2)),
        *census("heaped_tens", fives(95), fives(95), spoil=rounded),
        *census("overstated", years=(1990, 2000), spoil=overstated),
        *census("no_infants", lose=lambda deaths: deaths * np.r_[0.05, np.ones(124)]),
        *decade("incomplete", 0.65),
        *decade("undercounted", 1.3),
        *summed,
        *(row for row in census("period") if "population" in row),
        *between_censuses(),
        *towns(),
    ]
    assert {source.status for source in project.run(*write(project, made)).sources} == {"loaded"}
    return project


def recommended(project, dataset):
    query = "SELECT recipe, quality, e0, e0_lower, e0_upper, reason FROM recommended_life_expectancy"
    (row,) = project.rows(f"{query} WHERE dataset = ? AND year = 2000", dataset)
    return row


@pytest.mark.parametrize("dataset", ["clean", "complete", "period"])
def test_sound_counts_are_graded_good_and_get_no_remedy_or_warning(built, dataset):
    assert recommended(built, dataset)[:3] == ("standard", "good", pytest.approx(TRUE_E0, abs=0.05))
    recipes = built.column("SELECT DISTINCT recipe FROM life_tables WHERE dataset = ? ORDER BY 1", dataset)
    assert recipes == ["deheaped", "saura", "standard"]
    warned = "FROM findings WHERE severity = 'warning' AND step NOT LIKE '%saura' AND dataset = ?"
    assert built.rows(warned, dataset) == []


@pytest.mark.parametrize(
    ("dataset", "recipe", "code", "within"),
    [
        ("open_60", "standard", "low_open_group", 0.6),
        ("open_70_alone", "standard", "low_open_group", 0.2),
        ("population_70", "standard", "population_from_deaths", 0.1),
        ("no_shared_edges", "standard", "bands_matched", 0.3),
        ("tens", "standard", "infancy_estimated", 0.3),
        ("heaped", "deheaped", "heaping_removed", 0.3),
        ("heaped_fives", "deheaped", "heaping_removed", 0.4),
        ("overstated", "reclosed", "old_ages_rebuilt", 0.4),
    ],
)
def test_a_defect_is_treated_and_named_and_the_interval_holds_the_truth(built, dataset, recipe, code, within):
    chosen, quality, e0, lower, upper, reason = recommended(built, dataset)
    assert (chosen, e0) == (recipe, pytest.approx(TRUE_E0, abs=within))
    assert quality != "good"
    assert lower < TRUE_E0 < upper
    assert reason.count(". ") == 0
    assert code in built.column(
        "SELECT code FROM estimates WHERE dataset = ? AND recipe = ?", dataset, recipe
    )


def test_a_zigzag_beyond_any_seen_is_graded_poor(built):
    _, quality, _, lower, upper, _ = recommended(built, "heaped_tens")
    assert (quality, lower < TRUE_E0 < upper) == ("poor", True)


def test_a_table_keeps_the_reported_bands_with_infancy_apart(built):
    ages = "SELECT age FROM recommended_life_tables WHERE dataset = ?"
    assert built.column(ages, "tens") == [0, 1, 5, *TENS[1:]]
    assert built.column(ages, "population_70") == fives(100)
    assert built.value("SELECT count(*) FROM counts WHERE dataset = 'tens'") == 2 * len(TENS)


@pytest.mark.parametrize(("dataset", "within"), [("incomplete", 0.3), ("no_infants", 1.0)])
def test_missing_deaths_are_graded_poor_and_corrected_only_beside_the_table(built, dataset, within):
    recipe, quality, e0, lower, _, reason = recommended(built, dataset)
    assert (recipe, quality) == ("standard", "poor")
    assert lower < TRUE_E0 < e0 - 1
    assert "adjusted" in reason
    adjusted = "SELECT e0 FROM life_expectancy WHERE recipe = 'adjusted' AND year = 2000 AND dataset = ?"
    assert built.value(adjusted, dataset) == pytest.approx(TRUE_E0, abs=within)


def test_deaths_beyond_what_the_censuses_allow_are_graded_poor(built):
    _, quality, *_, reason = recommended(built, "undercounted")
    assert (quality, "missed people" in reason) == ("poor", True)


def test_completeness_is_stored_by_method_and_trim(built):
    query = "SELECT method, completeness FROM completeness WHERE year = 2000 AND dataset = ?"
    found = built.rows(query, "incomplete")
    assert {method for method, _ in found} == {"ggb", "seg", "ggb_seg", "combined"}
    assert [share for _, share in found] == pytest.approx([0.65] * 16, abs=0.02)
    alone = dict(built.rows(query, "clean"))
    assert alone == pytest.approx({"brass": 1, "preston_coale": 1}, abs=0.03)


def test_a_period_s_deaths_narrow_the_interval(built):
    errors = dict(built.rows("SELECT dataset, e0_se FROM recommended_life_expectancy WHERE year = 2000"))
    assert errors["period"] == pytest.approx(errors["clean"] / np.sqrt(3), rel=1e-3)


def test_years_between_censuses_get_the_tables_of_yearly_counts(built):
    query = "SELECT e0 FROM recommended_life_expectancy WHERE dataset = ? ORDER BY year"
    assert built.column(query, "censuses") == pytest.approx(built.column(query, "yearly"), abs=0.02)
    people = (
        "SELECT population FROM population_estimates WHERE dataset = 'censuses' AND year = 2005 ORDER BY age"
    )
    assert built.column(people)[:80] == pytest.approx(stable.census(2005)[:80], rel=0.01)
    assert not built.messages("no_population")


def test_a_lone_count_is_moved_to_mid_year_along_its_cohorts(built):
    moved = built.column("SELECT exposure FROM exposures WHERE dataset = 'lone' ORDER BY age")
    truth, unmoved = stable.census(2004.5)[1:80], stable.census(2004)[1:80]
    assert np.abs(moved[1:80] - truth).mean() < np.abs(unmoved - truth).mean() / 2


def test_towns_are_smoothed_towards_their_pool_and_keep_their_differences(built):
    truth = np.array([stable.expectation(0, level) for level in TOWN_LEVELS])
    query = "SELECT {} FROM life_expectancy WHERE dataset = 'towns' AND sex = 'male' AND {} ORDER BY area"
    e0, lower, upper = np.array(built.rows(query.format("e0, e0_lower, e0_upper", "recommended"))).T
    assert set(built.column(query.format("recipe", "recommended"))) == {"topals"}
    assert np.sqrt(np.mean((e0 - truth) ** 2)) < 0.8 * truth.std()
    assert np.mean((lower < truth) & (truth < upper)) > 0.8
    assert built.value("SELECT DISTINCT level_sd FROM standards") == pytest.approx(
        np.log(TOWN_LEVELS).std(), abs=0.08
    )


def test_remedies_asked_for_by_name_are_built_everywhere_and_stay(project):
    paths = write(project, decade("main", 0.95))
    project.run(*paths, recipes=["adjusted", "topals"])
    project.run()
    e0 = dict(project.rows("SELECT recipe, e0 FROM life_expectancy WHERE year = 2000"))
    assert e0["adjusted"] == pytest.approx(TRUE_E0, abs=0.25)
    assert e0["topals"] == pytest.approx(e0["standard"], abs=0.3)
    assert recommended(project, "main")[:2] == ("standard", "good")


def test_a_named_table_is_the_standard_and_a_recipe_of_the_user_s_keeps_its_name(project):
    project.settings("topals_standard = 'Nation'\ngraduations = []\n[recipes.adjusted]\nrate_type = 'III'")
    living, dying = stable.stable_counts(SINGLE, 0, LEVEL)
    nation = [row | {"area": "Nation"} for row in rows("towns", "mx", SINGLE, dying / living, sex="male")]
    town = [
        row for row in towns() if (row["area"], row["sex"]) in (("Town 00", "male"), ("Town 01", "female"))
    ]
    project.run(*write(project, nation + town))
    standard = project.column("SELECT exp(log_rate) FROM standards WHERE age BETWEEN 30 AND 90 ORDER BY age")
    assert standard == pytest.approx((dying / living)[30:91], rel=0.1)
    assert project.rows("SELECT area FROM findings WHERE code = 'no_standard'") == [("Town 01",)]
    assert project.column("SELECT recipe FROM recommendations ORDER BY area") == ["given", "topals", "topals"]
    assert not project.messages("not_adjusted")


def test_pooled_years_share_one_census_and_extinct_cohorts_mend_the_oldest(project):
    project.settings("[recipes.pooled]\npool_years = 3\n[recipes.oldest]\nextinct_cohorts = true")
    living, dying = stable.stable_counts(range(111), 0, LEVEL)
    made = rows("one", "population", range(111), living)
    for year in range(1989, 2002):
        made += rows("one", "deaths", range(111), dying, year) * (year >= 1999)
        made += rows("old", "deaths", range(111), dying, year)
        made += rows("old", "exposure", range(111), living * np.where(np.arange(111) >= 85, 2, 1), year)
    project.run(*write(project, made), recipes=["standard", "pooled", "oldest"])
    query = "SELECT e0, e0_se FROM life_expectancy WHERE dataset = ? AND recipe = ? ORDER BY year"
    ((e0, se),), ((_, one_year_se),) = (
        project.rows(query, "one", recipe) for recipe in ("pooled", "standard")
    )
    assert (e0, se) == (pytest.approx(TRUE_E0, abs=0.03), pytest.approx(one_year_se / np.sqrt(3), rel=0.01))
    assert any("stands for the exposure" in message for message in project.messages("years_pooled"))
    assert project.rows(query, "old", "standard")[0][0] > TRUE_E0 + 0.5
    assert project.rows(query, "old", "oldest")[0][0] == pytest.approx(TRUE_E0, abs=0.05)


def test_a_new_census_rebuilds_the_years_that_it_closes(tmp_path):
    made = [row for row in between_censuses() if row["dataset"] == "censuses"]
    piecemeal, at_once = Project(tmp_path / "piecemeal"), Project(tmp_path / "at once")
    late = piecemeal.write("late.csv", [row for row in made if row.get("date") == "2010-01-01"])
    early = write(piecemeal, [row for row in made if row.get("date") != "2010-01-01"])
    for project, runs in ((piecemeal, (early, [late])), (at_once, ([*early, late],))):
        project.settings("graduations = []\ndefault_recipes = ['standard']")
        for paths in runs:
            project.run(*paths)
    assert piecemeal.results() == at_once.results()
    assert not piecemeal.run().published
    assert "late.csv" in piecemeal.column(
        "SELECT name FROM lineage WHERE (year, step) = (2003, 'recipe:standard')"
    )
