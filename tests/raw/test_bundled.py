import shutil

import pytest

from lifetab.raw import bundled
from lifetab.transforms.errors import LifetabError


def test_every_file_is_catalogued_and_loads():
    assert {path.stem for path in bundled.FOLDER.glob("*.csv")} == {*bundled.catalogue(), "errata"}
    assert all(len(bundled.load_table(name)) for name in bundled.catalogue())
    assert "González Galé" in bundled.citation("halley")


def test_errata_are_applied_and_the_reading_is_kept():
    row = bundled.load_table("bernoulli_table_2").iloc[13]
    assert (row.survivors_without_smallpox, row.survivors_without_smallpox_as_read) == (714.1, 741.1)


@pytest.mark.parametrize("field", ["row", "column", "as_read"])
def test_an_erratum_that_matches_no_cell_is_an_error(field):
    erratum = bundled.errata().head(1)
    table = bundled.pd.read_csv(bundled.table_path(erratum["table"][0]), dtype=str)
    with pytest.raises(LifetabError, match="no one cell"):
        bundled.apply_errata(table, erratum.assign(**{field: "1"}))


def test_fractions_are_read_and_dashes_are_gaps():
    deaths = bundled.load_table("breslau_deaths").set_index("age")["deaths_per_year"]
    assert deaths[[10, 99]].tolist() == [5.5, 0.2]
    assert deaths[[50, 92]].isna().all()


def test_an_altered_or_unknown_table_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(bundled, "FOLDER", shutil.copytree(bundled.FOLDER, tmp_path / "copy"))
    (bundled.FOLDER / "halley.csv").write_text("age,persons\n1,999\n")
    with pytest.raises(LifetabError, match="checksum"):
        bundled.table_path("halley")
    with pytest.raises(LifetabError, match="Choose from"):
        bundled.table_path("haley")
