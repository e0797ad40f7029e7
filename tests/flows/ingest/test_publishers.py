"""Published files, and settings files, through the pipeline."""

import csv
import shutil

import pytest

from helpers import shared
from lifetab.flows.settings import load_settings
from lifetab.raw.readers import read_file
from lifetab.raw.reading import ReadOptions
from workspaces import command, made_up_rows, without


def load(project, *names, **options):
    paths = [shared(f"real/{name}") for name in names]
    outcome = project.run(*paths, recipes=("standard",), **options)
    assert {source.status for source in outcome.sources} == {"loaded"}, [s.notes for s in outcome.sources]


def test_the_two_ine_files_make_spains_table(project):
    load(project, "ine-spain/Spain_Population_age-2019.xlsx")
    load(project, "ine-spain/Spain2019age.csv", measure="deaths")
    assert project.value("SELECT sum(value) FROM counts WHERE measure = 'deaths'") == 418_703
    table = project.rows("SELECT area, year, ex FROM life_tables WHERE age = 0")
    assert table == [("Spain", 2019, pytest.approx(83.45, abs=0.03))]


def test_indias_census(project):
    project.run(shared("real/india-census/DDW-0000C-13.xls"), year=2011)
    india = "area = 'India' AND stratum = 'total' AND sex = 'total'"
    sums = project.rows(f"SELECT sum(value), sum(value) FILTER (age IS NULL) FROM counts WHERE {india}")
    assert sums == [(1_210_854_977, 4_489_802)]
    whipple = project.value(f"SELECT value FROM heaping_indices WHERE index_name = 'whipple' AND {india}")
    assert whipple == pytest.approx(171.04, abs=0.005)


def sums(name, *keys, **options):
    reading = read_file(shared(f"real/{name}"), ReadOptions(**options))
    return {
        tuple(key[role] for role in keys): total
        for block in reading.blocks
        for key, total in zip(block.keys.to_pylist(), block.values.sum(axis=1), strict=True)
    }


def rows_of(name, **dialect):
    return list(csv.reader(shared(f"real/{name}").read_text("latin-1").splitlines(), **dialect))


def test_destatis_adds_up_to_its_totals():
    rows = rows_of("destatis/12613-0003_F.csv", delimiter=";")
    sexes = {"männlich": "male", "weiblich": "female", "Insgesamt": "total"}
    totals = {
        (sexes[row[0]], int(year)): int(total)
        for row in rows
        if row[1:2] == ["Insgesamt"]
        for year, total in zip(rows[5][2:], row[2:], strict=True)
    }
    found = sums("destatis/12613-0003_F.csv", "sex", "year")
    # By the file's footnote, the totals from 2016 on include deaths of undetermined sex, which have no rows.
    for year in (2016, 2017):
        totals["total", year] = totals["male", year] + totals["female", year]
    assert found == totals


def test_undata_adds_up_to_one_of_each_years_totals():
    totals = {}
    for row in rows_of("undata/age_distribution.csv"):
        if row[4:5] == ["Total"]:
            totals.setdefault((row[0], int(row[1])), []).append(float(row[8]))
    found = sums("undata/age_distribution.csv", "area", "year")
    # These years have two figures for each age under one Source Year, and nothing to pair them by.
    mixed = {
        ("Germany", 2015),
        ("Italy", 2016),
        ("Italy", 2017),
        *(("Portugal", year) for year in range(2015, 2018)),
    }
    assert totals.keys() - found.keys() == mixed
    for key, total in found.items():
        # Japan rounds each figure to thousands; others' rows miss their own totals by a few people.
        assert min(abs(total / given - 1) for given in totals[key]) < (1e-4 if key[0] == "Japan" else 1e-5), (
            key
        )


def test_eurostat_wonder_and_pc_axis_add_up_to_their_totals():
    assert sums("eurostat/demo_pjan_1_Data.csv", "sex") == {
        ("total",): 444_802_830,
        ("male",): 217_069_355,
        ("female",): 227_733_475,
    }
    assert sums("cdc-wonder/Underlying Cause of Death, 1999-2020.txt", "measure", "year") == {
        ("deaths", 2020): 3_383_729,
        ("population", 2020): 329_484_123,
    }
    cube = shared("real/pcaxis/px-x-0102030000_101.px").read_text("latin-1").partition("DATA=")[2].split()
    assert sums("pcaxis/px-x-0102030000_101.px", "sex", "year") == {
        (sex, 1860 + year): int(cube[block * 101 * 161 + year])
        for block, sex in enumerate(("total", "male", "female"))
        for year in range(161)
    }


def test_totals_and_life_expectancies_are_told_apart(project):
    names = ("estat_demo_pjan_filtered.tsv", "eu_life_expectancy_raw.tsv")
    outcome = project.run(*(shared(f"real/eurostat/{name}") for name in names))
    said = {source.name: source.notes[0][2] for source in outcome.sources if source.status == "skipped"}
    assert "only a total" in said[names[0]]
    assert "life expectancies" in said[names[1]]


def test_a_textbook_file_with_a_settings_file(project):
    path = shutil.copyfile(shared("real/textbook/preston31.dat"), project.folder / "austria.dat")
    settings = 'columns = ["age", "population", "deaths"]\nsex = "male"\nyear = 1992'
    (project.folder / "austria.dat.lifetab.toml").write_text(settings)
    project.run(path, recipes=("standard",))
    # The textbook graduates its a_x, which moves e_0 by a few hundredths.
    assert project.value("SELECT ex FROM life_tables WHERE age = 0") == pytest.approx(72.889, abs=0.1)


def test_new_settings_replace_the_older_reading_and_are_kept(project):
    inbox = project.root / "inbox"
    inbox.mkdir(exist_ok=True)
    project.write("data.csv", without(made_up_rows((0, 1, 5, 40, 80)), "area")).rename(inbox / "data.csv")
    for area in ("First", "Second", "First"):
        (inbox / "data.csv.lifetab.toml").write_text(f'area = "{area}"')
        (source,) = project.run(recipes=("standard",)).sources
        assert project.column("SELECT area FROM counts UNION SELECT area FROM life_tables") == [area]
        assert (
            area
            in (project.root / "parquet" / source.source_id / "original/data.csv.lifetab.toml").read_text()
        )
    assert not project.run(recipes=("standard",)).published


def test_settings_for_no_file_are_refused(project):
    (project.folder / "data.lifetab.toml").write_text("")
    (source,) = project.run(project.folder / "data.lifetab.toml").sources
    assert source.status == "refused"
    assert "whole name" in source.notes[0][2]


def test_inspect_starts_the_settings_of_a_refused_file(tmp_path):
    path, settings = tmp_path / "data.dat", tmp_path / "data.dat.lifetab.toml"
    path.write_text("0  10\n1  20\n")
    refused = command("inspect", path, "--write-settings", "--year", 1990)
    assert (refused.returncode, "Traceback" in refused.stderr) == (1, False)
    draft = settings.read_text().replace('# "column 1" = "ignore"', '"column 1" = "age"')
    settings.write_text(draft.replace('# "column 2" = "ignore"', '"column 2" = "deaths"'))
    shown = command("inspect", path).stdout
    assert all(word in shown for word in ("column 2", "deaths", "1990", "30"))


def test_a_workspaces_settings_may_have_capitals(project):
    project.settings('graduations = ["Karup"]\nlaws = ["Makeham"]\n[recipes.Mine]\nrate_type = "ii"')
    settings = load_settings(project.root / "lifetab.toml")
    assert (settings.graduations, settings.laws) == (("karup",), ("makeham",))
    assert settings.recipes["Mine"].rate_type == "II"


def test_a_date_before_1900_is_exported_as_text_and_reads_back(project):
    project.load([{"date": "1860-12-25", "age": "0+", "population": 2000}], recipes=())
    path = project.folder / "counts.xlsx"
    assert command("export", path, "--table", "counts", "--workspace", project.root).returncode == 0
    assert str(read_file(path, ReadOptions()).blocks[0].keys["date"][0]) == "1860-12-25"
