"""Access to the data that may not be bundled."""

import json
import os
from pathlib import Path

import pytest

REFERENCE_DIR = Path(os.environ.get("LIFETAB_REFERENCE_DIR", Path(__file__).parents[2] / "shared"))


def shared(relative):
    """A path under the reference folder. Skips the test where that folder is absent."""
    if not REFERENCE_DIR.is_dir():
        pytest.skip(f"no reference data at {REFERENCE_DIR}; set LIFETAB_REFERENCE_DIR")
    return REFERENCE_DIR / relative


def reference(name):
    return json.loads(shared(f"reference/{name}.json").read_text())
