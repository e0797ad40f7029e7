"""How a method reports a warning or a fallback for some rows of a stack."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lifetab.transforms.arrays import Floats, Ints, Mask

Severity = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Finding:
    severity: Severity
    code: str
    rows: Ints
    messages: Sequence[str]
    ages: Ints | None = None
    e0_errors: Floats | None = None
    """If it tells of an estimate: the standard error which that adds to e_0, in years."""

    def among(self, rows: Ints) -> "Finding":
        """Renumber a finding that was made on the subset `rows` of a larger stack."""
        return replace(self, rows=rows[self.rows])


def flag_rows(
    severity: Severity,
    code: str,
    where: Mask | np.bool,
    message: str | Callable[[int], str],
    ages: Ints | None = None,
) -> list[Finding]:
    """One finding for the rows where `where` holds, or none. A callable message gets the row."""
    rows = np.flatnonzero(where)
    if not len(rows):
        return []
    messages = [message] * len(rows) if isinstance(message, str) else [message(int(row)) for row in rows]
    return [Finding(severity, code, rows, messages, None if ages is None else ages[rows])]


def estimated(
    code: str, e0_errors: Floats, message: str | Callable[[int], str], age: int | None = None
) -> list[Finding]:
    """Tells of a part of the tables that was estimated, in the rows whose error is not NaN."""
    ages = None if age is None else np.full(len(e0_errors), age)
    found = flag_rows("info", code, ~np.isnan(e0_errors), message, ages)
    return [replace(finding, e0_errors=e0_errors[finding.rows]) for finding in found]


def flag_ages(severity: Severity, code: str, where: Mask, ages: Ints, message: str) -> list[Finding]:
    """Like `flag_rows` for a mask of rows by ages; `{ages}` in the message lists the ages."""
    if not where.any():
        return []
    return flag_rows(
        severity,
        code,
        where.any(axis=1),
        lambda row: message.replace("{ages}", list_ages(ages[where[row]].tolist())),
        ages[where.argmax(axis=1)],
    )


def list_ages(ages: Sequence[int]) -> str:
    """'age 7', or 'ages 7-9, 12'."""
    runs: list[list[int]] = []
    for age in ages:
        if runs and age == runs[-1][1] + 1:
            runs[-1][1] = age
        else:
            runs.append([age, age])
    listed = ", ".join(str(low) if low == high else f"{low}-{high}" for low, high in runs)
    return f"age {listed}" if len(ages) == 1 else f"ages {listed}"
