"""Settings that Prefect reads as it is imported."""

import os
import tomllib
from pathlib import Path

HOST = "127.0.0.1"
_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    # A first start creates Prefect's database, and can miss the usual 20 seconds.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
    "PREFECT_LOGGING_LEVEL": "WARNING",
}


def prefect_home() -> Path:
    return Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()


def active_profile() -> dict[str, object]:
    path = Path(os.environ.get("PREFECT_PROFILES_PATH", prefect_home() / "profiles.toml"))
    stored = tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}
    return dict(stored.get("profiles", {}).get(os.environ.get("PREFECT_PROFILE", stored.get("active")), {}))


def allows_temporary_server() -> bool:
    name = "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE"
    return str(os.environ.get(name, active_profile().get(name))).lower() not in ("false", "0", "no", "off")


def has_settings_here() -> bool:
    """Whether a file in the working folder may hold settings for Prefect."""
    dotenv, project = Path(".env"), Path("pyproject.toml")
    if Path("prefect.toml").is_file() or (dotenv.is_file() and b"prefect" in dotenv.read_bytes().lower()):
        return True
    try:
        return "prefect" in tomllib.loads(project.read_text("utf-8")).get("tool", {})
    except (OSError, ValueError):
        return project.is_file()


def unless_set(defaults: dict[str, str]) -> dict[str, str]:
    """Those that neither the environment nor the user's active Prefect profile sets."""
    chosen = active_profile().keys() | os.environ.keys()
    return {name: value for name, value in defaults.items() if name not in chosen}


def apply_defaults() -> None:
    os.environ.update(unless_set(_DEFAULTS))


apply_defaults()
