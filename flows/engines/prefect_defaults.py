"""Settings that Prefect reads as it is imported."""

import os
import tomllib
from pathlib import Path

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


def apply_defaults() -> None:
    """Set each default that neither the environment nor the user's active Prefect profile sets."""
    profile = active_profile()
    for name, value in _DEFAULTS.items():
        if name not in profile:
            os.environ.setdefault(name, value)


apply_defaults()
