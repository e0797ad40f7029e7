import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pytest

import lifetab
from workspaces import Project, command, made_up_rows

TABLES = "SELECT count(*) FROM life_expectancy"


def test_an_open_reader_neither_blocks_a_run_nor_sees_it(project):
    project.load(made_up_rows())
    with lifetab.connect(project.root) as analyst:
        project.load(made_up_rows(area="B"))
        assert analyst.execute(TABLES).fetchall() == [(1,)]
        assert project.value(TABLES) == 2
        with pytest.raises(duckdb.Error, match="read-only"):
            analyst.execute("DELETE FROM series")


def test_two_runs_at_once_both_land(project):
    paths = [project.write(f"{area}.csv", made_up_rows(area=area)) for area in "AB"]
    with ThreadPoolExecutor(2) as pool:
        runs = pool.map(
            lambda path: command("run", path, "-w", project.root, "--direct", "--recipe", "standard"), paths
        )
    assert [run.returncode for run in runs] == [0, 0]
    assert project.value(TABLES) == 2


def test_only_the_last_snapshots_are_kept(project):
    project.settings("keep_snapshots = 2")
    for area in "ABC":
        project.load(made_up_rows(area=area))
    assert len(list((project.root / "snapshots").iterdir())) == 2


def test_without_symlinks_the_file_itself_is_replaced(project, monkeypatch):
    def forbidden(*_):
        raise OSError("A required privilege is not held")

    monkeypatch.setattr(Path, "symlink_to", forbidden)
    for area in "AB":
        project.load(made_up_rows(area=area))
    assert not (project.root / "warehouse.duckdb").is_symlink()
    assert project.value(TABLES) == 2


def test_a_workspace_with_an_odd_name_can_be_moved(tmp_path):
    project = Project(tmp_path / "it's [1] year=5*")
    project.load(made_up_rows())
    project.root = Path(shutil.move(project.root, tmp_path / "moved"))
    project.load(made_up_rows(area="B"))
    assert project.value(TABLES) == 2
