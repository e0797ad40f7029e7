"""Labels that a sheet spreads over two columns, put together in one before ages are looked for."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lifetab.raw.words.labels import OLDEST_AGE

_MOST_LABEL_COLUMNS, _FEWEST_BANDS, _MOST_BANDS = 12, 5, 130


def _without_codes(texts: NDArray[np.object_], at: int) -> None:
    """Some databases start each label with the code that stands in the column before it."""
    rows = np.flatnonzero((texts[:, at - 1] != "") & (texts[:, at] != ""))
    last = [text.startswith(f"{code} ") for code, text in texts[rows[-20:], at - 1 : at + 1]]
    if len(last) > 1 and sum(last) > 0.8 * len(last):
        texts[rows, at] = [text.removeprefix(f"{code} ") for code, text in texts[rows, at - 1 : at + 1]]


def _bands(starts: NDArray[np.object_], ends: NDArray[np.object_]) -> dict[str, str]:
    """The band of each first age, if each ends just where the next starts, and they are not all single."""
    pairs = {(start, end) for start, end in zip(starts, ends, strict=True) if start.isdecimal()}
    if not _FEWEST_BANDS <= len(pairs) <= _MOST_BANDS:
        return {}
    ordered = sorted(pairs, key=lambda pair: int(pair[0]))
    gaps = {int(after) - int(end) if end.isdecimal() else -1 for (_, end), (after, _) in pairwise(ordered)}
    last, end = ordered[-1]
    if gaps not in ({0}, {1}) or int(last) > OLDEST_AGE or int(last) - int(ordered[0][0]) < len(pairs):
        return {}
    is_open = not end.isdecimal() or not int(last) < int(end) <= OLDEST_AGE
    bands = {start: f"{start}-{int(end) - (gaps == {0})}" for start, end in ordered[: len(pairs) - is_open]}
    return {last: f"{last}+"} | bands


def repair_labels(texts: NDArray[np.object_]) -> None:
    for at in range(1, min(texts.shape[1], _MOST_LABEL_COLUMNS)):
        _without_codes(texts, at)
        if bands := _bands(texts[:, at - 1], texts[:, at]):
            rows = np.isin(texts[:, at - 1], list(bands))
            texts[rows, at - 1], texts[rows, at] = [bands[start] for start in texts[rows, at - 1]], ""
