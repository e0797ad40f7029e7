"""Pairs the series of two arguments by their labels."""

import numpy as np
import pandas as pd

from lifetab.api.labelled.finding_ages import counts_rows, numbers_rows
from lifetab.api.labelled.warning import label_text
from lifetab.transforms.arrays import Ints
from lifetab.transforms.errors import LifetabError


def same_labels(one: pd.Index, other: pd.Index) -> bool:
    return len(one) == len(other) and (one.equals(other) or (one.is_unique and set(one) == set(other)))


def series_order(name: str, own: pd.Index | None, source: str, wanted: pd.Index | None) -> Ints | None:
    """Where each of the `wanted` series stands among `own`; None if they pair as they stand."""
    if own is None or wanted is None or (own.names == wanted.names and own.equals(wanted)):
        return None
    if own.nlevels > 1 and set(own.names) == set(wanted.names) and len(set(own.names)) == own.nlevels:
        own = pd.MultiIndex.from_arrays(
            [own.get_level_values(own.names.index(level)) for level in wanted.names]
        )
    ours, theirs = (pd.Index(map(label_text, index)) for index in (own, wanted))
    if ours.equals(theirs):
        return None
    if same_labels(ours, theirs):
        return np.asarray(ours.get_indexer(theirs))
    is_unlabelled = counts_rows(own) or counts_rows(wanted) or numbers_rows(own) != numbers_rows(wanted)
    if is_unlabelled and len(own) == len(wanted) and not ours.isin(theirs).any():
        return None
    odd = [(name, label) for label in ours.difference(theirs)]
    odd += [(source, label) for label in theirs.difference(ours)]
    detail = "only {} has {!r}".format(*odd[0]) if odd else "a label is repeated"
    raise LifetabError(f"{name} and {source} name different series: {detail}. Give both the same labels.")
