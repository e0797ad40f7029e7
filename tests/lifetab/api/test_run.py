import io
import os
import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import lifetab
from lifetab.api.frame_files import write_frame
from lifetab.raw.readers import read_file
from lifetab.raw.reading import ReadOptions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# Invented.
CSV = """area,sex,year,age,population,deaths
<b>Ex,female,2020,0,5100,21
<b>Ex,female,2020,1-4,20500,4
<b>Ex,female,2020,5-24,104000,19
<b>Ex,female,2020,25-44,118000,76
<b>Ex,female,2020,45-64,121000,420
<b>Ex,female,2020,65-74,48000,590
<b>Ex,female,2020,75-84,31000,1150
<b>Ex,female,2020,85+,11800,1620
"""
COUNTS = pd.read_csv(io.StringIO(CSV))
STARTS = [0, 1, 5, 25, 45, 65, 75, 85]
KEYS = ["area", "sex", "year", "age"]
BANDS = pd.cut(STARTS, [*STARTS, np.inf], right=False)


@pytest.fixture(scope="module")
def result():
    return lifetab.run(COUNTS)


def test_a_frame_gives_its_recommended_table(result):
    assert list(result.life_expectancy["recipe"]) == ["standard"]
    assert result.life_expectancy["e0"][0] == pytest.approx(
        result.life_tables["person_years"].sum() / 100_000
    )
    assert list(result.life_tables["age"][:8]) == STARTS
    assert_allclose(result.life_tables["mx"][:2], [21 / 5100, 4 / 20500])
    assert {"code", "message"} < set(result.findings)


def test_the_warehouse_can_be_queried_but_not_written(result, tmp_path):
    assert result.sql("SELECT sum(value) n FROM counts WHERE measure = ?", ["deaths"])["n"][0] == 3900
    annuities = result.sql("SELECT annuity_due FROM commutation(0.04) WHERE recipe = 'standard'")
    assert annuities["annuity_due"].between(1, 26).all()
    for query in ("DELETE FROM counts", f"COPY counts TO '{tmp_path}/a.csv'", "SELECT nope", ""):
        with pytest.raises(lifetab.LifetabError):
            result.sql(query)
    with pytest.warns(UserWarning, match="person_years"):
        result.sql("SELECT Lx FROM life_tables")


def test_a_table_that_is_not_assessed_is_still_the_result():
    with pytest.warns(UserWarning, match="open_group_assumed"):
        result = lifetab.run({"age": [98, 99, 100], "qx": [0.8, 0.9, 1]})
    assert_allclose(result.life_tables["lx"], [100_000, 20_000, 2000])


def test_it_shows_itself_and_labels_stay_text(result):
    e0 = f"{result.life_expectancy['e0'][0]:.2f}"
    assert e0 in repr(result)
    assert e0 in result._repr_html_()
    assert "&lt;b&gt;Ex" in result._repr_html_()


def test_nothing_is_left_behind_and_nothing_slow_is_imported(tmp_path):
    code = (
        f"import io, sys, lifetab, pandas; r = lifetab.run(pandas.read_csv(io.StringIO({CSV!r})));"
        "import os; print(os.listdir(), len(r.sql('FROM counts')),"
        "{'prefect', 'matplotlib', 'scipy.stats', 'scipy.optimize', 'scipy.interpolate'} & set(sys.modules))"
    )
    places = {"TMPDIR": str(tmp_path), "HOME": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=os.environ | places)
    assert printed.decode().strip() == "[] 16 set()"


def test_frames_and_files_meet_and_warn_as_a_run_does(tmp_path):
    COUNTS[[*KEYS, "population"]].to_csv(tmp_path / "people.csv", index=False)
    too_few = COUNTS.set_index("age")["deaths"].rename("n") / 5
    with pytest.warns(lifetab.LifetabWarning) as caught:
        result = lifetab.run(
            {"deaths": too_few, "population": tmp_path / "people.csv"}, area="<b>Ex", sex="female", year=2020
        )
    assert "mortality_too_low" in {warning.message.code for warning in caught}
    assert "mortality_too_low" in repr(result)
    assert result.sql("SELECT sum(value) n FROM counts WHERE measure = 'deaths'")["n"][0] == pytest.approx(
        780
    )


def test_a_workspace_keeps_frames_as_sources_and_the_last_one_given_counts(tmp_path, result):
    first = lifetab.run(COUNTS, tmp_path)
    second = lifetab.run(COUNTS.assign(deaths=2 * COUNTS["deaths"]), tmp_path)
    with pytest.raises(lifetab.LifetabError, match="row 1"):
        lifetab.run(COUNTS.assign(deaths=-1), tmp_path)
    again = lifetab.run(COUNTS, tmp_path)
    e0 = [run.life_expectancy["e0"][0] for run in (result, first, again, second)]
    assert e0[0] == e0[1] == e0[2] > e0[3] + 5
    assert list(again.sql("FROM sources ORDER BY status")["status"]) == ["loaded", "loaded", "withdrawn"]
    kept = [pd.read_parquet(path)["deaths"].sum() for path in tmp_path.glob("parquet/*/original/*")]
    assert sorted(kept) == [3900, 7800]


@pytest.mark.parametrize(
    "frame",
    [
        pa.Table.from_pandas(COUNTS),
        COUNTS.set_index(KEYS).sample(frac=1, random_state=0),
        COUNTS.set_index("age", drop=False),
        COUNTS.set_index("age").rename_axis(None),
        COUNTS.assign(age=BANDS, sex=COUNTS["sex"].astype("category")),
        COUNTS.drop(columns="age").set_axis(BANDS.categories),
        COUNTS.assign(age=[0, *COUNTS["age"][1:]], year=pd.Period("2020", "Y")),
        COUNTS.assign(year=2020.0).convert_dtypes(),
        COUNTS.melt(KEYS, var_name="measure"),
        COUNTS.pivot(index="age", columns=["area", "sex", "year"]),
        COUNTS.pivot(index=["age", "sex", "year"], columns="area").reset_index(),
        COUNTS.melt(KEYS, var_name="measure").pivot(
            index=[*KEYS[:3], "measure"], columns="age", values="value"
        ),
    ],
)
def test_every_form_of_a_frame_is_read_as_the_file_is(frame, tmp_path):
    def figures(path):
        return {
            (*map(str, key.values()), cell.age, cell.age_width): value
            for block in read_file(path, ReadOptions()).blocks
            for key, values in zip(block.keys.to_pylist(), block.values, strict=True)
            for cell, value in zip(block.cells, values, strict=True)
        }

    (tmp_path / "counts.csv").write_text(CSV)
    assert figures(write_frame(frame, tmp_path / "frame.parquet")) == figures(tmp_path / "counts.csv")


@pytest.mark.parametrize(
    ("data", "options", "said"),
    [
        (COUNTS.drop(columns="age"), {}, "frame_1.parquet"),
        (COUNTS[:0], {}, "empty"),
        (np.ones(3), {}, "a DataFrame, a path"),
        ([], {}, "a DataFrame, a path"),
        ("absent.csv", {}, "absent.csv"),
        ({"dead": COUNTS}, {}, "measure: write one of"),
        (COUNTS, {"sex": "x"}, "sex: .*female"),
        (COUNTS, {"recipe": "standard"}, "only recipes"),
        (COUNTS, {"recipes": "nope"}, "no recipe 'nope'"),
        (COUNTS, {"workspace": 3}, "workspace must be"),
        (COUNTS, {"workspace": __file__}, "test_run.py"),
    ],
)
def test_what_is_refused_is_a_clear_error_and_leaves_nothing(data, options, said, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    with pytest.raises(lifetab.LifetabError, match=said):
        lifetab.run(data, **options)
    assert not list(tmp_path.iterdir())
