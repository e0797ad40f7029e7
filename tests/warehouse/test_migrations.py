"""Every format there has been opens, whole. frozen/ holds a workspace written by each."""

import re
import tarfile
from pathlib import Path

import duckdb
import pytest

import lifetab
from lifetab.warehouse.locking import exclusive
from lifetab.warehouse.migrations import migrate, stored_format
from lifetab.warehouse.schema import create_schema
from lifetab.warehouse.snapshots import roll_back
from lifetab.warehouse.workspace import FORMAT_VERSION, Workspace
from workspaces import Project, command

EARLIER = range(1, FORMAT_VERSION)
DEFINITIONS = """
SELECT table_name, column_name || ' ' || data_type FROM duckdb_columns() WHERE NOT internal
UNION ALL SELECT view_name, sql FROM duckdb_views() WHERE NOT internal
UNION ALL SELECT function_name, macro_definition FROM duckdb_functions() WHERE NOT internal
ORDER BY ALL
"""


def thaw(project, version):
    with tarfile.open(Path(__file__).parent / "frozen" / f"format_{version}.tar.xz") as archive:
        archive.extractall(project.folder, filter="data")
    return Workspace(project.root)


def settled(definitions):
    """DuckDB reorders the columns of an EXCLUDE each time it stores one."""
    excluded = re.compile(r"(?<=EXCLUDE \()[^)]+")
    return [
        (name, excluded.sub(lambda found: ", ".join(sorted(found[0].split(", "))), text))
        for name, text in definitions
    ]


def test_a_change_of_schema_comes_with_a_new_format(project, tmp_path):
    thaw(project, FORMAT_VERSION)
    with duckdb.connect(
        tmp_path / "today.duckdb", config={"storage_compatibility_version": "v1.0.0"}
    ) as today:
        create_schema(today)
    with duckdb.connect(tmp_path / "today.duckdb") as today:
        definitions = today.execute(DEFINITIONS).fetchall()
    assert settled(project.rows(DEFINITIONS)) == settled(definitions), "See docs/architecture.md."


@pytest.mark.parametrize("version", EARLIER)
def test_migration_keeps_every_row_and_column(project, version):
    workspace = thaw(project, version)
    listed = (
        "SELECT table_name, string_agg(column_name, ', ') FROM duckdb_columns() WHERE NOT internal GROUP BY 1"
    )
    queries = {name: f"SELECT {columns} FROM {name} ORDER BY ALL" for name, columns in project.rows(listed)}
    # The rank is no stored figure, and has put the recommended graduation first since format 3.
    queries["graduation_ranking"] = queries["graduation_ranking"].replace(", rank FROM", " FROM")
    before = {name: project.rows(query) for name, query in queries.items()}
    assert all(before[name] for name in ("revisions", "cause_tables", "law_fits", "graduation_ranking"))
    assert "format" in command("sql", "select 1", "-w", project.root).stderr
    assert command("migrate", "-w", project.root).returncode == 0
    assert (stored_format(workspace), workspace.format_file.read_text()) == (
        FORMAT_VERSION,
        f"{FORMAT_VERSION}\n",
    )
    after = {name: project.rows(query) for name, query in queries.items()}
    assert after | {"runs": after["runs"][:-1]} == before


@pytest.mark.parametrize("version", [*EARLIER, "3_without_derived_columns"])
def test_the_next_run_gives_the_tables_of_a_clean_build(project, version):
    thaw(project, version)
    project.run()
    clean = Project(project.folder / "clean")
    clean.settings((project.root / "lifetab.toml").read_text())
    clean.run(*project.root.glob("parquet/*/original/revised.csv"))
    assert project.results() == clean.results()


def test_a_migration_that_fails_or_is_rolled_back_can_be_made_again(project, monkeypatch):
    workspace, e0 = thaw(project, 1), "SELECT e0 FROM life_expectancy ORDER BY recipe"
    before = project.rows(e0)
    with monkeypatch.context() as patch, exclusive(workspace):
        patch.setattr(
            "lifetab.warehouse.migrations.scripts", lambda _: {"9": "ALTER TABLE runs ADD lost INT"}
        )
        with pytest.raises(duckdb.Error):
            migrate(workspace, 1)
    with exclusive(workspace):
        assert (stored_format(workspace), project.rows(e0)) == (1, before)
        assert migrate(workspace, 1)
        roll_back(workspace)
        assert (migrate(workspace, 1), migrate(workspace, 1), project.rows(e0)) == (True, False, before)


@pytest.mark.parametrize("stamp", ["999", "garbled"])
def test_a_newer_format_is_refused(project, stamp):
    (project.root / "format_version").write_text(stamp)
    for action in (project.run, lambda: lifetab.connect(project.root)):
        with pytest.raises(lifetab.LifetabError, match=f"format version {stamp}"):
            action()
