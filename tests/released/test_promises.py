"""Whatever a release offered is still there. Each .txt file was printed by offered.py under its release."""

import re
from pathlib import Path

import pytest

from released.offered import columns, flags, python_names


@pytest.mark.parametrize("frozen", sorted(Path(__file__).parent.glob("*.txt")), ids=lambda path: path.stem)
def test_every_name_argument_flag_and_column_is_kept(frozen):
    promised = set(frozen.read_text("utf-8").splitlines())
    names = [match.groups() for line in promised if (match := re.fullmatch(r"name (\S+):(\w+)", line))]
    today = {line for module, name in names for line in python_names(module, name)}
    newly_needed = {line for line in today - promised if line.endswith(" needed")}
    callables = {line.split()[1] for line in promised if line.startswith("name ")}
    assert not {line for line in newly_needed if line.split()[1] in callables}
    # An argument may become optional, and one that had to be named may gain a place.
    today |= {line.replace(" optional", " needed") for line in today}
    today |= {re.sub(r" \d+ (\w+)$", r" - \1", line) for line in today}
    assert sorted(promised - today - {*flags(), *columns()}) == []
