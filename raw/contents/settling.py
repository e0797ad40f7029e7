"""Sums by label, and the finding that says what they showed a label to mean."""

import math

import numpy as np

from lifetab.raw.columns import encoded
from lifetab.raw.reading import Note
from lifetab.raw.text_table import TextTable
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.findings import Severity

LEAST_SUM = 100


def sums_by(table: TextTable, role: str, values: Floats, rows: Mask | None = None) -> dict[str, float]:
    codes, texts = encoded(table.columns[role])
    weights = np.nan_to_num(values, posinf=0, neginf=0)
    sums = dict.fromkeys(texts, 0.0)
    added = np.bincount(codes, weights if rows is None else weights * rows, len(texts))
    for text, total in zip(texts, added.tolist(), strict=True):
        sums[text] += total
    return sums


def is_sum(whole: float, parts: float) -> bool:
    return whole >= LEAST_SUM and math.isclose(whole, parts, rel_tol=1e-4)


def settling_note(
    table: TextTable, role: str, names: dict[str, str], why: str, severity: Severity = "info"
) -> Note:
    shown = [*names.items()][:2] + [*names.items()][2:][-1:]
    listed = ", ".join(f"{old[:40]!r} as {new}" for old, new in shown) + " and so on" * (len(names) > 3)
    message = f"the {role} is read from the contents, {listed}: {why}. `[labels.{role}]` can say otherwise."
    return table.note(severity, f"{role}_from_contents", message)


def settled(
    table: TextTable,
    role: str,
    names: dict[str, str],
    why: str,
    notes: list[Note],
    severity: Severity = "info",
) -> TextTable:
    if names:
        notes.append(settling_note(table, role, names, why, severity))
    return table.renamed(role, names)
