"""Lines that offices print around a whole run of ages: other groupings, and the first year by months."""

import re

import numpy as np

from lifetab.raw.runs.age_lines import starts_of
from lifetab.raw.runs.grid import Texts
from lifetab.raw.words.age_runs import whole_run
from lifetab.raw.words.labels import plain
from lifetab.transforms.arrays import Mask

_TELLING, _FEW, _MOST_PARTS = 3, 3, 20
_NOUGHT_DAYS = re.compile(r"0 ?([dwm]|days?|weeks?|months?|[日天週周月]|[ヶか個]月)")


def are_summaries(ages: Texts) -> Mask:
    """The lines between the end of one run and the start of the next, if most have other ages than a run."""
    found, aged = np.zeros(len(ages), dtype=bool), np.flatnonzero(starts_of(ages) >= 0)
    labels = ages[aged]
    if not (run := whole_run(dict.fromkeys(labels))) or labels[0] == labels[1]:
        return found
    firsts = np.flatnonzero(labels == labels[0]).tolist()
    starts = [at for at in firsts if list(labels[at : at + _TELLING]) == list(labels[:_TELLING])]
    for start, end in zip(starts, [*starts[1:], len(labels)], strict=True):
        if set(run) <= set(own := labels[start:end].tolist()):
            after = start + max(map(own.index, run)) + 1
            # A few can be set against the run, and so check it.
            found[aged[after:end]] = end - after > max(2 * np.isin(labels[after:end], run).sum(), _FEW)
    return found


def are_of_infancy(labels: Texts) -> Mask:
    """The lines from 0 weeks or months to the age of 0 years. Only some of them may name their unit."""
    found = np.zeros(len(labels), dtype=bool)
    firsts = [text for text in set(labels) if _NOUGHT_DAYS.fullmatch(plain(text))]
    for at in np.flatnonzero(np.isin(labels, firsts)).tolist():
        later = [re.match(r"0(?!\d)", plain(text)) for text in labels[at + 1 : at + _MOST_PARTS]]
        found[at : at + next((n + 1 for n, match in enumerate(later) if match), 0)] = True
    return found
