"""Inputs by URL, from a web server on loopback and from fsspec's store in memory."""

import logging
import time
from urllib.parse import quote

import fsspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lifetab
from lifetab.flows.ingest.addresses import Address
from workspaces import ABRIDGED, made_up_rows, without

QUICK = ("--direct", "--recipe", "standard")


def csv_bytes(project, *dropped, **key):
    return project.write("made.csv", without(made_up_rows(ABRIDGED, **key), *dropped)).read_bytes()


def tick(project):
    return project.run(recipes=["standard"])


def test_credentials_open_the_file_and_are_stored_and_logged_nowhere(project, site, caplog):
    caplog.set_level(logging.DEBUG)
    site.login, site.files["/a b.csv".replace(" ", "%20")] = "analyst:hunter/2", csv_bytes(project)
    url = f"http://analyst:hunter%2F2@{site.host}/a%20b.csv?token=hunter3"
    project.settings(f'notify = "json://hunter4@{site.host}"\n[[sources]]\nurl = "{url}"')
    said = project.invoke("run", url, url.replace("a%20b", "typo"), *QUICK).output
    assert "typo.csv cannot be fetched: the server answers 404" in said
    assert project.rows("SELECT name, path FROM sources") == [("a b.csv", f"http://{site.host}/a%20b.csv")]
    stored = [
        path.read_bytes() for path in project.root.rglob("*") if path.is_file() and path.suffix != ".toml"
    ]
    assert not any(b"hunter" in content for content in stored)
    assert "hunter" not in said + caplog.text + str(site.messages) + str(project.rows("FROM runs"))
    assert project.invoke("withdraw", url, "--direct").exit_code == 0
    assert project.value("SELECT count(*) FROM counts") == 0


@pytest.mark.parametrize("modified", [None, "Mon, 01 Jan 2024 00:00:00 GMT"])
def test_a_source_is_fetched_again_only_if_it_has_changed(project, site, modified):
    site.modified, site.files["/counts"] = modified, csv_bytes(project, "sex")
    project.settings(
        f'[[sources]]\nurl = "http://{site.host}/counts"\nsex = "female"\nareas = {{A = "Añ\\"o"}}'
    )
    assert [tick(project).published, tick(project).published] == [True, False]
    site.modified, site.files["/counts"] = (
        modified and modified.replace("2024", "2025"),
        csv_bytes(project, "sex", level=2),
    )
    assert tick(project).published
    assert site.answers == [200, 304, 200]
    assert project.rows("SELECT area, sex, change < -5 FROM revisions") == [('Añ"o', "female", True)]


def test_two_queries_of_one_path_are_two_sources_and_a_variable_stays_secret(project, site, monkeypatch):
    monkeypatch.setenv("SHARE", "hunter2")
    site.files = {f"/hunter2/data?geo={area}": csv_bytes(project, area=area) for area in "AB"}
    project.settings(
        "".join(f'[[sources]]\nurl = "http://{site.host}/${{SHARE}}/data?geo={a}"\n' for a in "AB")
    )
    assert [tick(project).published, tick(project).published] == [True, False]
    assert project.column("SELECT area FROM life_expectancy ORDER BY 1") == ["A", "B"]
    assert "hunter2" not in str(project.rows("FROM sources"))
    monkeypatch.delenv("SHARE")
    assert "no variable SHARE" in tick(project).sources[0].notes[0][2]


@pytest.mark.parametrize(
    ("fault", "setting", "reason"),
    [
        (None, "fetch_megabytes = 0.0001", "larger than 0.0001 MB"),
        ("no length", "fetch_megabytes = 0.0001", "larger than 0.0001 MB"),
        ("slow", "fetch_seconds = 0.3", "more than 0.3 s"),
        ("cut off", "", "cannot be fetched"),
    ],
)
def test_a_download_that_is_too_large_too_slow_or_cut_off_is_never_read(
    project, site, fault, setting, reason
):
    site.fault, site.files["/counts.csv"] = fault, csv_bytes(project)
    project.settings(setting)
    done = project.invoke("run", f"http://{site.host}/counts.csv", *QUICK)
    assert (done.exit_code, reason in done.stderr) == (1, True), done.stderr
    assert not (project.root / "warehouse.duckdb").exists()
    assert not list(project.root.rglob("counts.csv"))


def test_a_source_that_is_away_fails_the_run_but_stops_nothing_and_publishes_nothing(project, site):
    project.settings(f'[[sources]]\nurl = "http://{site.host}/counts.csv"')
    project.drop("other.csv", made_up_rows(ABRIDGED, area="B"))
    assert [tick(project).published, tick(project).published] == [True, False]
    assert "404" in project.invoke("status", "--check").stdout
    site.files["/counts.csv"] = csv_bytes(project)
    tick(project)
    assert project.invoke("status", "--check").exit_code == 0


def test_a_folder_in_object_storage_brings_its_settings_files_and_only_what_changed(project):
    store, url = fsspec.filesystem("memory"), f"memory://{project.folder.name}"
    files = {
        "2000/a.csv": csv_bytes(project, "sex"),
        "2000/a.csv.lifetab.toml": b'sex = "female"',
        "b.csv": csv_bytes(project, area="B"),
        "c.csv.part": csv_bytes(project, area="C"),
    }
    store.pipe({f"{url}/{name}": content for name, content in files.items()})
    project.settings(f'[[sources]]\nurl = "{url}/"')
    tick(project)
    assert project.rows("SELECT area, sex FROM life_expectancy ORDER BY 1") == [
        ("A", "female"),
        ("B", "male"),
    ]
    before = time.time_ns()
    store.pipe(f"{url}/b.csv", csv_bytes(project, area="B", level=2))
    tick(project)
    copies = (project.root / ".downloads").rglob("*.csv")
    assert [path.name for path in copies if path.stat().st_mtime_ns > before - 20_000_000] == ["b.csv"]
    assert project.column("SELECT area FROM revisions") == ["B"]


@pytest.mark.parametrize(
    ("url", "reason"),
    [
        ("memory://nowhere/x.csv", "no such file"),
        ("nosuch://key:hunter2@bucket/x.csv", "Protocol not known"),
        ("memory://key:hun/ter2@bucket/x.csv", "%2F"),
        ("zip://x.csv::memory://key:hunter2@bucket/x.zip", "not a plain URL"),
    ],
)
def test_a_wrong_url_is_explained_without_its_password(project, url, reason):
    done = project.invoke("run", url, *QUICK)
    assert (done.exit_code, reason in done.stderr, "ter2" in done.output) == (1, True, False), done.output


@given(st.text("ab@/?#:%& ", max_size=6), st.booleans())
def test_no_password_or_token_shows_whatever_its_characters(middle, is_quoted):
    secret = f"Zq{middle}Xw"
    for url in (
        f"https://me:{quote(secret, safe='') if is_quoted else secret}@example.org/data.csv",
        f"https://example.org/data.csv?geo=ES&token={quote(secret, safe='')}",
    ):
        shown = Address(url).public + Address(url).hidden_in(f"No answer from {url}.")
        assert "Zq" not in shown
        assert "Xw" not in shown


def test_run_in_python_takes_a_url(project, site):
    site.files["/a.csv"] = csv_bytes(project, "area")
    result = lifetab.run(f"http://{site.host}/a.csv", recipes="standard", area="Here")
    assert list(result.sql("FROM life_expectancy")["area"]) == ["Here"]
