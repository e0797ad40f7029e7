"""Other groupings that offices print after a whole run of ages, as of working age or of school age."""

import numpy as np

from lifetab.raw.runs.age_lines import starts_of
from lifetab.raw.runs.grid import Texts
from lifetab.raw.words.age_runs import whole_run
from lifetab.transforms.arrays import Mask

_TELLING, _FEW = 3, 3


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
