"""The shortcuts of the temporary server, none of which may overrule what a user has set up."""

import asyncio
import sqlite3
from contextlib import closing

import httpx
import pytest
from starlette.responses import Response

from lifetab.flows.engines.prefect_defaults import has_settings_here, unless_set
from lifetab.flows.engines.server_process import may_have_automations, with_quick_retries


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
    path = tmp_path / "prefect.db"
    url = f"sqlite+aiosqlite:///{path}"
    assert may_have_automations("postgresql+asyncpg://me@127.0.0.1/prefect")
    assert may_have_automations(url)
    assert not path.exists()
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        assert may_have_automations(url)
        database.execute("CREATE TABLE automation (name)")
        assert not may_have_automations(url)
        database.execute("INSERT INTO automation VALUES ('tell me')")
        assert may_have_automations(url)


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
