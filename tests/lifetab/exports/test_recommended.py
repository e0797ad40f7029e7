import tarfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from lifetab import LifetabError
from stable import expectation


def test_one_table_for_each_population_in_order_and_with_its_quality(assessed, tmp_path):
    assessed.invoke("export", tmp_path / "t.csv", "--recommended", "--area", "Heaped")
    rows = pd.read_csv(tmp_path / "t.csv")
    assert rows[["year", "recipe", "quality"]].drop_duplicates().to_numpy().tolist() == [
        [2004, "standard", "good"],
        [2005, "deheaped", "fair"],
    ]


def test_any_table_that_has_recipes_can_be_narrowed_so(assessed, tmp_path):
    assessed.invoke("export", tmp_path / "e.csv", "--recommended", "--table", "life_expectancy")
    assert pd.read_csv(tmp_path / "e.csv")["recommended"].tolist() == [True] * 6
    with pytest.raises(LifetabError, match="counts has no column recipe"):
        assessed.invoke("export", tmp_path / "c.csv", "--recommended", "--table", "counts")


def test_the_years_of_a_population_share_one_text_file_whatever_their_recipes(assessed, tmp_path):
    assessed.invoke("export", tmp_path / "t.txt", "--table", "recommended_life_tables", "--area", "Heaped")
    title, _, _, *lines = (tmp_path / "t.txt").read_text().splitlines()
    assert "recipe: standard, deheaped;" in title
    assert [line.split()[0] for line in lines if line.split()[1] == "0"] == ["2004", "2005"]


def test_a_workbook_opens_on_a_summary_and_has_the_recommended_tables_first(assessed, tmp_path):
    assessed.invoke("export", tmp_path / "t.xlsx", "--sex", "male", "--years", "2005")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    heaped, short, sound = list(book.active.values)[4:]
    assert [row[9:11] for row in (heaped, short, sound)] == [
        ("fair", "deheaped"),
        ("poor", "standard"),
        ("good", "standard"),
    ]
    assert sound[5] == pytest.approx(expectation(0), abs=0.05)
    assert book.sheetnames[:5] == ["Summary", "Tables", heaped[-1], short[-1], sound[-1]]
    assert book.worksheets[5]["A3"].value == "Not the recommended table, which is deheaped."
    assert any(str(cell.value).startswith("Estimated: The population") for cell in book[short[-1]]["A"])


def test_another_recipe_does_not_borrow_the_recommended_ones_quality(assessed, tmp_path):
    assessed.invoke("export", tmp_path / "t.xlsx", "--area", "Sound", "--recipe", "saura")
    (row,) = list(openpyxl.load_workbook(tmp_path / "t.xlsx").active.values)[4:]
    assert row[9:12] == (None, "saura", "Not the recommended table, which is standard.")


def test_an_older_workspace_is_exported_and_left_as_it_is(project):
    with tarfile.open(Path(__file__).parents[2] / "warehouse/frozen/format_2.tar.xz") as archive:
        archive.extractall(project.folder, filter="data")
    before = sorted(project.root.rglob("*"))
    project.invoke("export", project.folder / "t.csv", "--recommended")
    exported = pd.read_csv(project.folder / "t.csv").query("age == 0 and dataset == 'main'")
    stored = project.column("SELECT e0 FROM life_expectancy WHERE recommended")
    assert stored
    assert set(pd.Series(stored).round(8)) <= set(exported["ex"].round(8))
    assert sorted(project.root.rglob("*")) == before
