"""Files that are unfinished, cut off or not there at all."""

import pytest

from lifetab.transforms.errors import LifetabError
from workspaces import ABRIDGED, made_up_rows, without

WHOLE = made_up_rows(ABRIDGED)
REVISED = made_up_rows(ABRIDGED, level=2)


def tick(project):
    return project.run(recipes=["standard"])


def e0(project):
    return project.value("SELECT e0 FROM life_expectancy WHERE area = 'A' AND recipe = 'standard'")


def test_unfinished_downloads_are_skipped(project):
    for name in ("a.csv.part", "b.crdownload", "c.TMP", "~$d.csv", "e.csv", "e.csv.aria2"):
        project.drop(name, WHOLE)
    (project.root / "inbox" / "a.csv").touch()
    assert not tick(project).sources
    done = project.invoke("run", project.root / "inbox" / "a.csv.part", "--direct")
    assert (done.exit_code, "unfinished download" in done.output) == (1, True)
    assert not (project.root / "warehouse.duckdb").exists()
    (project.root / "inbox" / "a.csv.part").replace(project.root / "inbox" / "a.csv")
    assert [(source.name, source.status) for source in tick(project).sources] == [("a.csv", "loaded")]


def test_a_mistyped_path_publishes_nothing_even_if_something_is_stale(project):
    project.load(WHOLE)
    project.load(REVISED)
    project.invoke("rollback")
    done = project.invoke("run", project.folder / "typo.csv", "--direct")
    assert (done.exit_code, "typo.csv: No such file" in done.stderr) == (1, True)
    assert project.invoke("status", "--check").exit_code == 0
    outcome = project.run(project.folder / "typo.csv")
    assert (outcome.published, outcome.sources[0].status) == (False, "refused")
    assert project.value("SELECT count(*) FROM runs") == 1


@pytest.mark.parametrize(
    ("rows", "loss"),
    [
        (REVISED[:-1], "ages from 0 to 84 with no open group"),
        (REVISED[:10], "ages from 0 to 44 with no open group"),
        (REVISED[2:], "ages from 5 to an open group"),
    ],
)
def test_a_revision_that_loses_ages_is_held_back_and_the_other_files_are_not(project, rows, loss):
    project.drop("counts.csv", WHOLE)
    tick(project)
    before = e0(project)
    project.drop("counts.csv", rows)
    project.drop("other.csv", made_up_rows(ABRIDGED, area="B")[:10])
    assert {s.name: s.status for s in tick(project).sources} == {
        "counts.csv": "refused",
        "other.csv": "loaded",
    }
    (message,) = project.messages("held_back")
    assert f"A, male, 2000 it has {loss}, where its earlier version has ages from 0 to an open" in message
    assert e0(project) == before
    assert not tick(project).published


def test_a_held_back_revision_counts_once_accepted_and_stays_so(project):
    project.drop("counts.csv", WHOLE)
    tick(project)
    project.drop("counts.csv", REVISED[:10])
    tick(project)
    assert project.invoke("status", "--check").exit_code == 1
    assert project.invoke("accept", "counts.csv", "--direct").exit_code == 0
    assert project.value("SELECT max(age) FROM counts WHERE measure = 'deaths'") == 40
    assert not tick(project).published
    assert project.invoke("status", "--check").exit_code == 0
    with pytest.raises(LifetabError, match=r"No file called 'counts\.csv' is held back"):
        project.invoke("accept", "counts.csv", "--direct")


def test_a_refusal_closes_when_the_old_file_is_put_back_and_opens_when_it_returns(project):
    is_open = []
    for rows in (WHOLE, WHOLE[:10], WHOLE, WHOLE[:10], REVISED, WHOLE[:10]):
        project.drop("counts.csv", rows)
        tick(project)
        is_open.append(bool(project.messages("held_back")))
    assert is_open == [False, True] * 3


def test_within_one_run_a_cut_off_copy_does_not_replace_the_whole_file(project):
    paths = project.write("whole.csv", WHOLE), project.write("cut.csv", REVISED[:10])
    assert [source.status for source in project.run(*paths, recipes=["standard"]).sources] == [
        "loaded",
        "refused",
    ]
    assert "where whole.csv has" in project.messages("held_back")[0]


def test_a_lower_open_group_more_ages_or_fewer_series_lose_nothing(project):
    project.load(WHOLE[:10])
    for rows in (WHOLE, made_up_rows(ABRIDGED[:-3], level=2), without(REVISED, "population")):
        project.load(rows)
    assert not project.messages("held_back")


def test_a_part_of_another_file_with_the_same_figures_is_no_revision(project):
    project.load(WHOLE)
    before = e0(project)
    project.load(WHOLE[:10], "the young.csv")
    assert (e0(project), project.messages("held_back")) == (before, [])
