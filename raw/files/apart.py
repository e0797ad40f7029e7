"""Runs a library's reader in a process of its own, since a damaged or hostile file can make it abort."""

import subprocess
import sys
from pathlib import Path

_SECONDS = 600


class Failed(Exception):
    """Its message is the last that the program said."""

    is_out_of_memory = False


def run_apart(program: str, data: bytes, *arguments: str) -> bytes:
    """What a program in this folder writes when it is given the data."""
    command = [sys.executable, "-P", str(Path(__file__).with_name(program)), *arguments]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise Failed(f"it takes over {_SECONDS} seconds") from None
    if not done.returncode:
        return done.stdout
    said = done.stderr.decode(errors="replace").strip()
    failure = Failed(said.rpartition("\n")[2].rpartition("Error: ")[2][:200].replace("`", "'"))
    failure.is_out_of_memory = "memory allocation" in said or "MemoryError" in said
    raise failure
