"""Findings as Python warnings."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

import pandas as pd

from lifetab.transforms.findings import Finding


class LifetabWarning(UserWarning):
    """`code` is the one that a run would store in `findings`."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


def warn(code: str, message: str) -> None:
    """The warning points at the user's own line, however deep in lifetab it arose."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith("lifetab."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(LifetabWarning(f"{message} [{code}]", code), stacklevel=depth)


def warn_of(findings: Iterable[Finding], series: pd.Index | None = None) -> None:
    """One warning for each finding above `info`. It names the first of the `series` that it concerns."""
    for finding in findings:
        if finding.severity != "info":
            first, others = finding.rows[0], len(finding.rows) - 1
            place = "" if series is None else f" (series {series_name(series, first)})"
            warn(finding.code, finding.messages[0] + place + f" (and in {others} more series)" * (others > 0))


def series_name(series: pd.Index | None, row: int) -> str:
    return str(row) if series is None else label_text(series[row])


def label_text(label: object) -> str:
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)
