"""The shortcuts of the temporary server, none of which may overrule what a user has set up."""

import asyncio
import sqlite3
from contextlib import closing

import httpx
import pytest
from starlette.responses import Response

from lifetab.flows.engines.prefect_defaults import has_settings_here, unless_set
from lifetab.flows.engines.server_process import (
    note_migrated,
    put_used_routes_first,
    shortcuts,
    with_quick_retries,
)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("pyproject.toml", '[project]\ndependencies = ["prefect"]', False),
        ("pyproject.toml", '[tool.prefect.api]\nurl = "http://127.0.0.1:1/api"', True),
        ("pyproject.toml", "not TOML", True),
        ("prefect.toml", "", True),
        (".env", "PREFECT_API_URL=http://127.0.0.1:1/api", True),
        (".env", "OTHER=1", False),
    ],
)
def test_only_files_with_settings_for_prefect_count(tmp_path, monkeypatch, name, text, expected):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(text)
    assert has_settings_here() == expected


def test_the_profile_and_the_environment_outrank_our_defaults(tmp_path, monkeypatch):
    (tmp_path / "profiles.toml").write_text('active = "mine"\n[profiles.mine]\nPREFECT_A = 1')
    monkeypatch.setenv("PREFECT_PROFILES_PATH", str(tmp_path / "profiles.toml"))
    monkeypatch.setenv("PREFECT_B", "1")
    assert unless_set(dict.fromkeys(("PREFECT_A", "PREFECT_B", "PREFECT_C"), "2")) == {"PREFECT_C": "2"}


def test_automations_are_served_unless_the_database_surely_has_none(tmp_path):
    path, memo = tmp_path / "prefect.db", tmp_path / "memo"
    url = f"sqlite+aiosqlite:///{path}"
    assert not shortcuts("postgresql+asyncpg://me@127.0.0.1/prefect", memo)
    assert not shortcuts(url, memo)
    assert not path.exists()
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        assert not shortcuts(url, memo)
        database.execute("CREATE TABLE automation (name)")
        assert shortcuts(url, memo) == {"server.services.triggers.enabled": False}
        database.execute("INSERT INTO automation VALUES ('tell me')")
        assert not shortcuts(url, memo)


def test_migrations_are_skipped_only_for_the_same_prefect_and_revision(tmp_path, monkeypatch):
    path, memo = tmp_path / "prefect.db", tmp_path / "memo"
    url = f"sqlite+aiosqlite:///{path}"
    note_migrated(url, memo)
    assert not shortcuts(url, memo)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("CREATE TABLE alembic_version AS SELECT 'new' AS version_num")
        note_migrated(url, memo)
        assert shortcuts(url, memo) == {"server.database.migrate_on_start": False}
        with monkeypatch.context() as patch:
            patch.setattr("lifetab.flows.engines.server_process.version", lambda _: "99")
            assert not shortcuts(url, memo)
        database.execute("UPDATE alembic_version SET version_num = 'old'")
        assert not shortcuts(url, memo)


def test_a_busy_server_asks_for_longer_waits_until_the_request_succeeds():
    calls = [("/a", 503), ("/b", 200), ("/a", 503), ("/a", 201), ("/a", 503)]
    statuses = (status for _, status in calls)

    async def server(scope, receive, send):
        await Response(status_code=next(statuses))(scope, receive, send)

    async def waits():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(with_quick_retries(server))) as client:
            answers = [await client.post(f"http://127.0.0.1{path}") for path, _ in calls]
        return [answer.headers.get("Retry-After") for answer in answers]

    assert asyncio.run(waits()) == ["0.05", None, "0.2", None, "0.05"]


def test_the_routes_of_a_run_come_first_and_none_is_lost(monkeypatch):
    from prefect.server.api import server

    before = server.API_ROUTERS
    monkeypatch.setattr(server, "API_ROUTERS", before)
    put_used_routes_first(server)
    prefixes = [router.prefix for router in server.API_ROUTERS]
    assert sorted(prefixes) == sorted(router.prefix for router in before)
    assert prefixes.index("/csrf-token") < prefixes.index("/deployments")
