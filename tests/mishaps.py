"""Runs, for child processes, that come to harm."""

import os
import resource
import signal
import sys

from lifetab.cli import main
from lifetab.flows.job import Request
from lifetab.flows.pipeline import DirectEngine, run_pipeline

STORAGE_CODE = ("snapshots.py", "snapshot.py", "files.py", "loading.py", "sources.py", "workspace.py")


def run_inbox(root, lines_to_live=None):
    """With `lines_to_live`, it is killed after that many lines of the storage code."""

    def trace(frame, event, argument):
        nonlocal lines_to_live
        if not frame.f_code.co_filename.endswith(STORAGE_CODE):
            return None
        lines_to_live -= 1
        if not lines_to_live:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    sys.settrace(trace if lines_to_live else None)
    run_pipeline(Request(root, recipes=("standard",)), DirectEngine())


def run_with_room_for(size, root, errors):
    """The system refuses to write any file past `size` bytes, as it does on a full disk."""
    sys.stderr, sys.argv = errors.open("w"), ["lifetab", "run", "-w", str(root), "--direct"]
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    main()
