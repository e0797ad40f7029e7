import pandas as pd
import pytest

from lifetab.flows.ingest.simulated_files import write_simulation


def test_every_rate_type_recovers_the_simulated_truth(project):
    *counts, truth = write_simulation(project.folder, 1, range(2000, 2002), size=2e9, heaping=0, seed=3)
    project.settings("".join(f"[recipes.{t}]\nrate_type = '{t}'\n" for t in ("I", "II")))
    project.run(*counts, recipes=["standard", "I", "II"])
    true_e0 = pd.read_csv(truth).query("age == '0' and sex == 'male' and year == 2000")["ex"].item()
    e0 = dict(project.rows("SELECT recipe, e0 FROM life_expectancy WHERE sex = 'male' AND year = 2000"))
    assert e0["standard"] == pytest.approx(true_e0, abs=0.03)
    assert e0["II"] == pytest.approx(true_e0, abs=0.05)
    # Type I takes half its deaths from the next year, whose e_0 is about 0.3 higher.
    assert true_e0 < e0["I"] < true_e0 + 0.2


def test_simulated_cohorts_balance_and_heaping_keeps_totals(tmp_path):
    clean, heaped = (
        [
            pd.read_csv(path)
            for path in write_simulation(tmp_path, 1, range(2000, 2001), 1e6, heaping, seed=4)[:2]
        ]
        for heaping in (0, 0.5)
    )
    people = clean[0].query("sex == 'male'").set_index(["date", "age"])["population"]
    deaths = clean[1].query("sex == 'male'").set_index(["age", "triangle"])["deaths"]
    assert (
        people["2000-01-01", "70"] - deaths["70", "upper"] - deaths["71", "lower"]
        == people["2001-01-01", "71"]
    )
    opening = [
        files[0].query("date == '2000-01-01'").groupby("age")["population"].sum() for files in (clean, heaped)
    ]
    assert opening[0].sum() == opening[1].sum()
    assert opening[1]["60"] > 1.5 * opening[0]["60"]


def test_smoothing_the_deheaped_rates_brings_them_nearer_the_truth(project):
    files = write_simulation(project.folder, 1, range(2000, 2001), size=5e6, heaping=0.5, seed=5)
    project.settings("[recipes.smooth]\ngraduation = 'deheap'\nsmooth_rates = true\n")
    project.run(*files, recipes=["standard", "deheaped", "smooth"])
    nearest_first = project.column(
        "SELECT recipe FROM life_tables t JOIN published_tables truth USING (sex, age) "
        "WHERE age BETWEEN 15 AND 79 GROUP BY recipe ORDER BY avg(abs(t.qx / truth.qx - 1))"
    )
    assert nearest_first == ["smooth", "deheaped", "standard"]
