"""How deaths and populations from different files, bands, dates and sexes come together."""

import pytest

from workspaces import ABRIDGED, made_up_rows, without


def dated(rows, date, scale=1):
    return [
        row | {"date": date, "population": row["population"] * scale}
        for row in without(rows, "year", "deaths")
    ]


def test_different_bands_use_the_coarser_as_far_as_the_deaths_go(project):
    single = made_up_rows()
    project.load(without(single, "population"), "deaths.csv")
    project.load(without(made_up_rows(ABRIDGED), "deaths"), "population.csv")
    assert project.column("SELECT age FROM life_tables ORDER BY age") == [*ABRIDGED, 90, 95, 100]
    assert project.value("SELECT deaths FROM exposures WHERE age = 1") == pytest.approx(
        sum(r["deaths"] for r in single[1:5])
    )
    assert project.messages("common_bands")


def test_unknown_ages_are_kept_and_then_spread(project):
    rows = made_up_rows()
    unknown = 1.5 * sum(row["population"] for row in rows)
    project.load([*rows, rows[0] | {"age": "unknown", "population": unknown, "deaths": 0}])
    assert project.value("SELECT value FROM counts WHERE age IS NULL AND measure = 'population'") == unknown
    assert project.value("SELECT exposure FROM exposures WHERE age = 30") == pytest.approx(
        2.5 * rows[30]["population"]
    )
    assert "60.0%" in project.value(
        "SELECT message FROM findings WHERE code = 'unknown_age' AND severity = 'warning'"
    )


@pytest.mark.parametrize(
    ("key", "named"), [({"area": "España"}, "area 'España'"), ({"year": 2001}, "year '2001'")]
)
def test_deaths_without_a_population_name_the_near_match(project, key, named):
    project.load(without(made_up_rows(area="Spain"), "population"), "deaths.csv")
    project.load(without(made_up_rows(**{"area": "Spain"} | key), "deaths"), "population.csv")
    assert project.value("SELECT count(*) FROM life_tables") == 0
    assert named in project.messages("no_population")[0]
    project.load(without(made_up_rows(area="Spain"), "deaths"), "right.csv")
    assert not project.messages("no_population")


def test_total_is_built_from_both_sexes_but_not_reported_as_a_count(project):
    female, male = made_up_rows(sex="female"), made_up_rows(level=2)
    project.load(female + male)
    rate = (female[50]["deaths"] + male[50]["deaths"]) / (2 * male[50]["population"])
    assert project.value("SELECT mx FROM life_tables WHERE sex = 'total' AND age = 50") == pytest.approx(rate)
    assert project.value("SELECT count(*) FROM counts WHERE sex = 'total'") == 0


def test_a_given_total_that_is_not_the_sum_is_flagged(project):
    project.load(made_up_rows(sex="female") + made_up_rows(), "sexes.csv")
    project.load(made_up_rows(sex="total"), "total.csv")
    assert len(project.messages("total_differs")) == 2


def test_each_side_of_a_border_change_serves_its_own_year(project):
    rows = made_up_rows()
    populations = [("2000-01-01", 1), ("2000-12-31", 1), ("2001-01-01", 2), ("2002-01-01", 2)]
    project.load([row for date, scale in populations for row in dated(rows, date, scale)], "population.csv")
    project.load(without(rows + made_up_rows(year=2001, level=2), "population"), "deaths.csv", recipes=())
    people, deaths = rows[40]["population"], rows[40]["deaths"]
    assert project.column("SELECT exposure FROM exposures WHERE age = 40 ORDER BY year") == [
        people,
        2 * people,
    ]
    type_i = "SELECT rate FROM death_rates WHERE method = 'observed' AND rate_type = 'I' AND age = 40"
    assert project.value(type_i) == pytest.approx(deaths / (people + deaths / 2), rel=1e-4)


def test_31_december_is_next_years_first_of_january(project):
    rows = made_up_rows()
    project.load(dated(rows, "1999-12-31") + dated(rows, "2000-12-31", 3), "population.csv")
    project.load(without(rows, "population"), "deaths.csv")
    assert project.rows("SELECT year, exposure FROM exposures WHERE age = 9") == [
        (2000, 2 * rows[9]["population"])
    ]


def test_a_census_whose_cohorts_cannot_be_followed_is_used_with_a_warning(project):
    adults = made_up_rows(range(30, 101))
    project.load(dated(adults, "2000-03-01"), "census.csv")
    project.load(without(adults, "population"), "deaths.csv")
    assert project.messages("population_not_mid_year")


def test_a_spring_census_is_moved_to_mid_year(project):
    project.load(dated(made_up_rows(), "2000-03-01"), "census.csv")
    project.load(without(made_up_rows(), "population"), "deaths.csv")
    assert project.messages("census_moved")
    assert project.value("SELECT count(*) FROM life_expectancy") == 1


def test_migrants_are_at_risk_for_half_the_year(project):
    rows = made_up_rows()
    project.load(dated(rows, "2000-01-01"), "population.csv")
    project.load([row | {"migration": -400} for row in without(rows, "population")], "flows.csv", recipes=())
    at_risk = "SELECT at_risk FROM death_rates WHERE method = 'observed' AND rate_type = 'II' AND age = 30"
    assert project.value(at_risk) == rows[30]["population"] - 200


def test_no_open_group_gives_a_partial_table(project):
    project.load(made_up_rows()[20:60])
    assert project.rows("SELECT count(qx), count(ex), max(lx) FROM life_tables") == [(40, 0, 100_000)]
    assert project.messages("partial_table")


def test_deaths_without_exposure_are_a_warning_unless_they_are_few_and_very_old(project):
    young, many = made_up_rows(area="Young"), made_up_rows(area="Many")
    young[85] |= {"population": 0, "deaths": 1}
    many[99] |= {"population": 0, "deaths": 40}
    project.load(young + many)
    found = "SELECT area, age, severity FROM findings WHERE code = 'deaths_without_exposure' ORDER BY age"
    assert project.rows(found) == [("Young", 85, "warning"), ("Many", 99, "warning")]


def test_an_empty_old_age_is_null_and_the_table_still_closes(project):
    rows = made_up_rows()
    rows[98] |= {"population": 0, "deaths": 0}
    rows[99] |= {"population": 0, "deaths": 1}
    project.load(rows)
    assert project.column("SELECT rate FROM death_rates WHERE age IN (98, 99)") == [None, None]
    assert 55 < project.value("SELECT e0 FROM life_expectancy") < 75
    assert project.column("SELECT severity FROM findings WHERE code = 'deaths_without_exposure'") == ["info"]
    assert project.messages("old_ages_fitted")


def test_grouped_counts_get_both_recipes_and_reasons_for_what_is_absent(project):
    project.load(made_up_rows(ABRIDGED), recipes=())
    e0 = dict(project.rows("SELECT recipe, e0 FROM life_expectancy"))
    assert e0["saura"] == pytest.approx(e0["standard"], abs=0.5)
    assert project.messages("index_absent")
    assert project.messages("not_graduated")


def test_an_index_records_the_ages_below_an_early_open_group(project):
    project.load(made_up_rows(range(51)), recipes=())
    assert project.rows(
        "SELECT DISTINCT age_from, age_to FROM heaping_indices WHERE index_name = 'whipple'"
    ) == [(23, 47)]


@pytest.mark.parametrize("area", ["O'Higgins", "'); DROP TABLE counts; --", "../x", "[bold]{ages}"])
def test_names_stay_text(project, area):
    project.load(made_up_rows(area=area))
    assert project.column("SELECT area FROM life_expectancy") == [area]


def test_a_swinging_end_of_the_integral_fit_is_replaced_with_a_finding(project):
    rows = made_up_rows()
    for row in rows[53:63]:
        row["population"], row["deaths"] = row["population"] * 1.1, row["deaths"] * 0.9
    project.load(rows, recipes=["saura"])
    assert "73-82" in project.messages("integral_fit_narrowed")[0]
    assert project.value("SELECT mx FROM life_tables WHERE age = 80") == pytest.approx(
        rows[80]["deaths"] / rows[80]["population"], rel=0.05
    )
