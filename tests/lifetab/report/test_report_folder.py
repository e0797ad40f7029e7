"""Replacing a report: whole or not at all, and without touching others' files."""

import os
from contextlib import suppress
from itertools import count

import pytest

from lifetab import LifetabError
from lifetab.report import folder as replacing
from lifetab.report.folder import MANIFEST, next_report

OLD = {"index.html": "old", "areas/a/page.html": "old"}
NEW = {"index.html": "new", "areas/b/page.html": "new"}
MINE = {"notes.txt": "mine", "areas/a/notes.txt": "mine", "drafts/paper.txt": "mine"}


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(folder, files):
    with next_report(folder) as draft:
        put(draft, files)


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST]
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture(params=["in one step", "by two renames"])
def report(request, tmp_path, monkeypatch):
    if request.param == "by two renames":
        monkeypatch.setattr(replacing, "_exchanged", lambda *_: False)
    publish(tmp_path / "report", OLD)
    put(tmp_path / "report", MINE)
    return tmp_path / "report"


def test_only_the_reports_own_files_go(report):
    publish(report, NEW)
    assert contents(report) == NEW | MINE
    assert [path for path in report.parent.iterdir() if path.is_dir()] == [report]


def test_a_failure_leaves_the_old_report(report):
    with suppress(KeyboardInterrupt), next_report(report) as draft:
        put(draft, NEW)
        raise KeyboardInterrupt
    assert contents(report) == OLD | MINE


def test_someones_file_in_the_way_is_refused(tmp_path):
    put(tmp_path / "report", {"index.html": "mine"})
    with pytest.raises(LifetabError, match=r"index\.html is not the report's"):
        publish(tmp_path / "report", NEW)
    assert contents(tmp_path / "report") == {"index.html": "mine"}


def test_links_are_kept_and_not_followed(report, tmp_path):
    put(tmp_path / "elsewhere", {"data.csv": "mine"})
    (report / "link").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "shortcut").symlink_to(report)
    publish(tmp_path / "shortcut", NEW)
    assert (tmp_path / "shortcut" / "index.html").read_text() == "new"
    assert (report / "link").is_symlink()
    assert contents(tmp_path / "elsewhere") == {"data.csv": "mine"}


def test_nothing_is_lost_whichever_rename_fails(report, monkeypatch):
    rename = os.rename
    for fatal in count():
        calls = count()

        def failing(*paths, calls=calls, fatal=fatal):
            if next(calls) == fatal:
                raise KeyboardInterrupt
            rename(*paths)

        with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
            patch.setattr(os, "rename", failing)
            publish(report, NEW)
        pages = {name: text for name, text in contents(report).items() if name not in MINE}
        assert pages in (OLD, NEW) or not report.exists()
        publish(report, OLD)
        assert contents(report) == OLD | MINE
        if next(calls) <= fatal:
            break
    assert fatal > len(MINE)
