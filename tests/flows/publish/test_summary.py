import re
from pathlib import Path

import pytest

from helpers import shared
from stable import expectation
from workspaces import ABRIDGED, made_up_rows

ONE_ROW_EACH = "SELECT sex, year FROM recommended_life_expectancy"


def test_a_run_ends_with_each_populations_figures_and_quality(assessed):
    (sound,) = re.findall(r"Sound +male +2005 +standard +(\S+) +\S+ to \S+ +\S+ +good", assessed.printed)
    assert float(sound) == pytest.approx(expectation(0), abs=0.05)
    assert re.search(r"Heaped +male +2005 +deheaped .* fair", assessed.printed)
    assert "Poor (3): Only about 60% of adult deaths" in assessed.printed
    warned = re.findall(r"^  (\w+) \(\d+\)\.", assessed.printed, re.MULTILINE)
    assert warned == ["age_heaping", "deaths_incomplete"]


def test_the_readmes_example_warns_only_of_a_recipe_that_is_asked_for(project):
    readme = (Path(__file__).parents[3] / "README.md").read_text("utf-8")
    (path := project.folder / "counts.csv").write_text(re.search(r"```csv.*\n([^`]*)", readme)[1])
    assert "Warning" not in project.invoke("run", path, "--direct").stdout
    assert len(project.rows(ONE_ROW_EACH)) == 1
    (stored,) = project.column("SELECT DISTINCT code FROM findings WHERE severity = 'warning'")
    assert stored in project.invoke("backfill", "--recipe", "saura", "--direct").stdout


def test_clean_australian_counts_give_no_warning_and_a_row_for_each_population(project):
    for name in ("Deaths_1x1.txt", "Population.txt"):
        lines = shared(f"real/hmd-australia/{name}").read_text().splitlines(keepends=True)
        kept = [line for line in lines[3:] if line.split()[0] in ("2009", "2010", "2011")]
        (project.folder / name).write_text("".join(lines[:3] + kept))
    printed = project.invoke("run", *project.folder.glob("*.txt"), "--direct").stdout
    assert "Warning" not in printed
    sexes = ("female", "male", "total")
    assert project.rows(ONE_ROW_EACH) == [(sex, year) for year in (2009, 2010, 2011) for sex in sexes]


def test_of_many_populations_the_latest_are_shown_and_all_are_counted(project):
    rows = [
        row
        for area in ("A", "B\x1b[2J")
        for year in range(2000, 2008)
        for row in made_up_rows(ABRIDGED, area=area, year=year)
    ]
    printed = project.invoke("run", project.write("a.csv", rows), "--direct", "--recipe", "standard").stdout
    assert "for 12 of 16 populations" in printed
    assert "Not assessed (16)" in printed
    assert (printed.count(" 2007 "), printed.count(" 2001 "), printed.count("\x1b")) == (2, 0, 0)
