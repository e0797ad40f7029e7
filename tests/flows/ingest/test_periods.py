"""Events that are summed over several years, through the pipeline."""

import pytest

AGES = {"0": (4, 1000), "1-4": (1, 4000), "5-59": (60, 50_000), "60-84": (400, 16_000), "85+": (300, 1500)}


def deaths_file(folder, period, times):
    path = folder / f"deaths-{period}.csv"
    path.write_text(
        "year,age,deaths\n" + "".join(f"{period},{a},{d * times}\n" for a, (d, _) in AGES.items())
    )
    return path


def test_a_period_is_stored_as_reported_used_as_a_mean_and_yields_to_its_middle_year(project, tmp_path):
    people = tmp_path / "people.csv"
    people.write_text("year,age,exposure\n" + "".join(f"1971,{a},{n}\n" for a, (_, n) in AGES.items()))
    stored = "SELECT year, period_years, sum(value) FROM counts WHERE measure = 'deaths' GROUP BY ALL"
    rate = "SELECT DISTINCT rate FROM death_rates WHERE age = 0 AND rate_type = 'central'"

    project.run(people, deaths_file(tmp_path, "1970-1972", 3), recipes=("standard",))
    assert project.rows(stored) == [(1971, 3, 3 * 765)]
    assert project.value(rate) == pytest.approx(0.004)
    assert project.rows("SELECT severity FROM findings WHERE code = 'period_mean'") == [("info",)]

    project.run(deaths_file(tmp_path, "1971", 3), recipes=("standard",))
    assert project.rows(stored) == [(1971, None, 3 * 765)]
    assert project.value(rate) == pytest.approx(0.012)
    assert project.rows("SELECT severity FROM findings WHERE code = 'period_unused'") == [("warning",)]
