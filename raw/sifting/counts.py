"""Which statistics are counts, and of what: by their labels, the options or the titles, and their shapes."""

import re
from itertools import product

import numpy as np

from lifetab.raw.contents.profiles import SHAPES, is_like_one_of
from lifetab.raw.runs.grid import distinct_texts
from lifetab.raw.sifting.meanings import ODD
from lifetab.raw.sifting.rivals import with_totals_of_sexes, without_rivals
from lifetab.raw.sifting.series import ODD_LABEL, Found
from lifetab.raw.sifting.statistics import LARGEST_RATIO, Statistic
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.dates import is_month
from lifetab.raw.words.labels import MEASURES, plain
from lifetab.raw.words.measures import is_other_statistic

_AVERAGE = re.compile(r"averag|mean|media|moyen|mittel|durchschnitt|promedio|total")
_MOST_PAIRS, _YOUNGEST_PARENT = 64, 5


def _is_something_else(statistic: Statistic) -> bool:
    """By its words, or by its figures. One side of a pyramid may be written below nought."""
    name = statistic.name
    if is_other_statistic(name) or any(len(word) > 3 and is_month(word) for word in name.split()[:3]):
        return True
    if statistic.unit.startswith(("per", "rate", "years")):
        return True
    is_signed = name and statistic.measure != "migration" and 0 < (statistic.known < 0).mean() < 0.3
    is_derived = statistic.are_shares or statistic.is_ratio or statistic.is_running_total
    return bool(is_signed or statistic.is_constant or is_derived)


def may_be_counts(statistics: list[Statistic]) -> list[Statistic]:
    """Beside whole numbers, small fractions are worked out from them, unless they are plainly named."""
    kept = [own for own in statistics if own.measure in ("", *MEASURES) and not _is_something_else(own)]
    survivors = [own for own in statistics if own.measure == "lx"][:_MOST_PAIRS]
    kept = [own for own in kept if not any(map(own.is_fall_of, survivors))]
    has_wholes = any(own.is_whole and own.known.max() > 100 for own in kept)
    if has_wholes and not any(not own.is_whole and own.known.max() > LARGEST_RATIO for own in kept):
        kept = [own for own in kept if own.is_whole or (own.measure and not own.name)]
    return [
        own for own in statistics if own in kept or (own.ground == "settings" and own.measure in MEASURES)
    ]


def _may_be(statistics: list[Statistic], *measures: str) -> list[Statistic]:
    unnamed = [own for own in statistics if not own.measure and own.name and not is_cause(own.name)]
    named = [own for own in statistics if own.measure in measures]
    return named or [own for own in unnamed if own.profile.shape in (None, measures[0])]


def _group(statistic: Statistic) -> list[str]:
    return [text for names, text in statistic.words.items() if not names.is_heading]


def name_deaths_and_people(statistics: list[Statistic]) -> None:
    """Names the one pair, or the one pair of columns in each group of rows, whose ratio is a death rate."""
    kinds = _may_be(statistics, "deaths"), _may_be(statistics, "population", "exposure")
    if len(kinds[0]) * len(kinds[1]) > _MOST_PAIRS:
        return
    pairs = [(one, other) for one, other in product(*kinds) if one.profile.are_deaths_of(other.profile)]
    if is_grouped := len(pairs) > 1:
        pairs = [(one, other) for one, other in pairs if _group(one) == _group(other)]
    if len({(one.heading, other.heading) for one, other in pairs}) != 1:
        return
    if is_grouped and pairs[0][0].heading == pairs[0][1].heading:
        return
    for first, kind, measure in zip(pairs[0], kinds, ("deaths", "population"), strict=True):
        for own in [own for own in kind if own.heading == first.heading] if is_grouped else [first]:
            if not own.measure:
                own.words = {n: text * (is_grouped and not n.is_heading) for n, text in own.words.items()}
                own.measure, own.ground = measure, "contents"
                own.why = "its ratio to the other is a death rate at each age"


def _measure(statistic: Statistic, kinds: list[str], is_alone: bool) -> str:
    """Blank if its shape is against it. Figures that are alone are tested later instead, with a remedy."""
    shape = statistic.profile.shape
    if statistic.measure:
        is_unlike = shape not in (None, SHAPES.get(statistic.measure, shape))
        return (
            ""
            if is_unlike and (statistic.name or statistic.symbol) and not is_cause(statistic.name)
            else statistic.measure
        )
    if len(kinds) == 1 and (shape is None or (is_alone and kinds[0] in SHAPES)):
        return kinds[0]
    fitting = [kind for kind in kinds if SHAPES.get(kind) == shape]
    return fitting[0] if len(fitting) == 1 else ""


def counts(statistics: list[Statistic], wanted: list[str]) -> list[Statistic]:
    """`wanted` are the measures that the options or the titles name. With none, the measure stays blank."""
    statistics = with_totals_of_sexes(may_be_counts(statistics))
    stated = list(dict.fromkeys(own.measure for own in statistics if own.measure))
    # Births are by the age of a parent.
    has_children = any(own.ages[0] < _YOUNGEST_PARENT and own.known[:, 0].any() for own in statistics)
    kinds = [
        kind for kind in wanted if kind in MEASURES and not (kind == "births" and has_children)
    ] or stated
    shapes = {own.profile.shape for own in statistics if not own.measure} - {None}
    if not kinds:
        return statistics if len(shapes) < 2 and not {"qx", "mx"} & set(wanted[:1]) else []
    for own in statistics:
        own.measure = _measure(own, kinds, is_alone=len(shapes) == 1 and not stated)
    return without_rivals([own for own in statistics if own.measure])


def lost_counts(statistics: list[Statistic], chosen: list[Statistic]) -> list[Statistic]:
    """Those that are left out, though they have the shape of deaths or of people, and are no mere copies."""
    if chosen[0].measure not in ("", *MEASURES):
        return []
    sizes = {own.size for own in chosen}
    # A heading of rates may have been carried too far.
    rates = [own for own in statistics if own.unit.startswith(("per", "rate")) and own.is_whole]
    others = may_be_counts(statistics) + [own for own in rates if is_like_one_of(own.size, sizes)]
    return [own for own in others if own.size not in sizes and own.profile.shape]


def undated_counts(found: Found, kept: Found) -> list[str]:
    """Labels that are no years among years, but have figures as large as theirs, and name no statistic."""
    sizes, usual = (np.nansum(own.values, axis=1) for own in (found, kept))
    is_like = (found.facts[ODD] == "year").to_numpy() & (sizes > usual.min() / 2) & (sizes < 2 * usual.max())
    labels = distinct_texts(found.facts[ODD_LABEL][is_like])
    return [text for text in labels if not (is_other_statistic(text) or _AVERAGE.search(plain(text)))]
