import csv
import io
import json
import sqlite3
from contextlib import closing
from importlib.metadata import version

import pandas as pd
import pytest

from lifetab.raw.bundled import table_path
from workspaces import Project, command, made_up_rows, without


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The demo as a Prefect flow run, with a Prefect home of its own."""
    project = Project(tmp_path_factory.mktemp("demo"))
    done = command(
        "demo",
        "--no-report",
        cwd=project.folder,
        PREFECT_HOME=str(project.folder / "prefect"),
        PREFECT_API_URL="",
    )
    assert done.returncode == 0, done.stderr
    assert "132.18" in done.stdout
    return project


def test_demo_runs_as_prefect_flows(demo):
    with closing(sqlite3.connect(demo.folder / "prefect" / "prefect.db")) as prefect:
        runs = prefect.execute(
            "SELECT flow.name, state_type FROM flow_run JOIN flow ON flow.id = flow_id"
        ).fetchall()
        tasks = prefect.execute("SELECT name, state_type FROM task_run").fetchall()
    # The last task's states reach the database only as the server stops.
    assert {name.rpartition("-")[0] for name, _ in tasks} >= {"ingest_file", "heaping", "publish"}
    assert {state for _, state in tasks} == {"COMPLETED"}
    names = ("lifetab", "lifetab-ingest", "lifetab-publish", "lifetab-transform")
    assert sorted(runs) == [(name, "COMPLETED") for name in names]


def test_direct_gives_the_same_tables(demo, project):
    assert command("demo", "--direct", "--no-report", "-w", project.root).returncode == 0
    assert project.results() == demo.results()


def test_demo_reproduces_cuadro_iii(demo):
    printed = pd.read_csv(table_path("spain_1920_printed_graduations"), index_col="age")
    ours = demo.rows(
        "SELECT method, age, graduated FROM graduated_counts WHERE dataset = 'spain_1920' AND graduated > 0"
    )
    gaps = {
        (method, age): abs(value - printed.loc[age, method])
        for method, age, value in ours
        if method in printed and age in printed.index
    }
    assert len(gaps) == 53 + 47 + 45 + 43 - 4  # The copy lacks age 35.
    assert {cell for cell, gap in gaps.items() if gap > 1} == {
        ("woolhouse", 17),
        ("karup", 28),
        ("higham", 56),
    }


@pytest.mark.parametrize(
    ("function", "printed"),
    [
        ("population", [225190.5667, 8480.58, -1522.712, 48.072]),
        ("deaths", [1575.11667, -358.81, 45.322, -1.452]),
        ("rate_numerator", [1273.832, -273.974, 40.966, -1.452]),
        ("rate_denominator", [228935.304, 7005.94, -1450.604, 48.072]),
    ],
)
def test_demo_reproduces_sauras_functions(demo, function, printed):
    query = (
        "SELECT coefficient FROM saura_coefficients WHERE dataset = 'saura_example' "
        "AND function_name = ? ORDER BY power"
    )
    assert demo.column(query, function) == pytest.approx(printed, abs=5e-5)


def test_demo_reproduces_sauras_rates_and_flags_the_last(demo):
    rates = dict(
        demo.rows(
            "SELECT age, rate FROM death_rates WHERE dataset = 'saura_example' "
            "AND method = 'saura' AND rate_type = 'II'"
        )
    )
    assert [rates[age] for age in (7, 11, 20)] == pytest.approx([0.005564, 0.003127, 0.008009], abs=5e-7)
    assert demo.column(
        "SELECT age FROM findings WHERE dataset = 'saura_example' AND code = 'rate_extrapolated'"
    ) == [26]


def test_sql_formats(demo):
    query = "SELECT '[b]x,y' AS text, 1.5::DOUBLE AS number, NULL AS nothing"
    printed = {
        style: command("sql", query, "-w", demo.root, "--format", style).stdout
        for style in ("table", "csv", "json")
    }
    assert printed["csv"] == 'text,number,nothing\n"[b]x,y",1.5,\n'
    assert json.loads(printed["json"]) == [{"text": "[b]x,y", "number": 1.5, "nothing": None}]
    assert printed["table"].splitlines()[2].split() == ["[b]x,y", "1.5"]


@pytest.mark.parametrize("query", ["DELETE FROM counts", "COPY counts TO 'out.csv'", "SELECT nope"])
def test_sql_only_reads_and_fails_cleanly(demo, query):
    done = command("sql", query, cwd=demo.folder)
    assert (done.returncode, done.stderr[:6]) == (1, "Error:")
    assert not (demo.folder / "out.csv").exists()


def test_a_refused_file_does_not_stop_the_good_one_and_lapses_once_mended(project):
    rows = made_up_rows(area="B")
    good, bad = (
        project.write("good.csv", made_up_rows()),
        project.write("bad.csv", [*rows[:7], rows[7] | {"deaths": -3}, *rows[8:]]),
    )
    done = command("run", good, bad, "missing.csv", "--direct", "--recipe", "standard", cwd=project.folder)
    assert done.returncode == 1
    assert all(word in done.stderr for word in ("bad.csv", "row 9", "missing.csv"))
    assert "Traceback" not in done.stderr
    assert project.column("SELECT area FROM life_expectancy") == ["A"]
    project.load(rows, "bad.csv")
    assert ["missing.csv" in message for message in project.messages("refused")] == [True]


@pytest.mark.parametrize("wrong", [("--recipe", "nope"), ("--sex", "x"), ("--graduation", "nope")])
def test_wrong_usage_exits_with_2(project, wrong):
    assert command("run", *wrong, cwd=project.folder).returncode == 2


def test_inspect_prints_rows_as_in_counts_and_stores_nothing(project):
    path = project.write("deaths.csv", without(made_up_rows(), "population", "area", "sex"))
    done = command(
        "inspect", path, "--area", "Here", "--sex", "female", "--format", "csv", cwd=project.folder
    )
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert len(rows) == 101
    assert [rows[-1][name] for name in ("area", "sex", "measure", "age", "age_width")] == [
        "Here",
        "female",
        "deaths",
        "100",
        "",
    ]
    assert "0-100+" in command("inspect", path).stdout
    assert not list(project.root.iterdir())


def test_simulate_then_run_the_inbox(project):
    assert command("simulate", "--areas", 2, "--years", "2000:2001", cwd=project.folder).returncode == 0
    done = command("run", "--direct", "--recipe", "standard", cwd=project.folder)
    assert done.returncode == 0
    assert "12 standard" in done.stdout


def test_demo_lands_the_history(demo):
    assert demo.rows("SELECT count(*) >= 600, count(DISTINCT source) FROM reproductions") == [(True, 4)]
    at_30 = dict(demo.rows("SELECT source, ex FROM expectations_compared WHERE age = 30"))
    assert [at_30[source] for source in ("ulpian", "macer", "de_moivre")] == pytest.approx([22, 30, 28])
    assert demo.value(
        "SELECT probable_life FROM vitality WHERE area = 'de_moivre' AND age = 30"
    ) == pytest.approx(28)


def test_the_version():
    assert command("--version").stdout == f"lifetab {version('lifetab')}\n"
