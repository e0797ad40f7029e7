"""Age labels in any language, by their numbers alone. They are ages only if together they tile."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from lifetab.raw.words.ages import AFTER_LAST, OPEN, Band, band_from_date, band_of, days_of_infancy
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.labels import OLDEST_AGE, unmarked

_FEWEST_BANDS, _LOWEST_TOP, _GREAT_AGE, _FEWEST_STEPS = 5, 50, 99, 8
_BIRTH = re.compile(r"(at |a la |al |bei der )?(birth|naissance|nacer|nascita|geburt)")


def is_birth(text: str) -> bool:
    return bool(_BIRTH.fullmatch(unmarked(text)))


def _wording(text: str) -> str:
    return re.sub(r"\d+", "#", unmarked(text))


def _numbers(text: str) -> list[int]:
    """Once, if the label is in two languages."""
    numbers = [int(digits) for digits in re.findall(r"\d{1,6}", unmarked(text))]
    half = numbers[: len(numbers) // 2]
    return (
        half
        if half * 2 == numbers and (len(half) > 1 or re.search(r"\d.*[^\W\d]{2}.*[^\W\d]{2}.*\d", text))
        else numbers
    )


def tile(bands: Iterable[Band], fewest: int = _FEWEST_BANDS) -> bool:
    """Whether some of the bands run without a gap from the youngest age into old age."""
    ordered = sorted(
        {(band.age, band.below or 0, band.doubt == "range") for band in bands if 0 <= band.age < AFTER_LAST}
    )
    is_whole = len(ordered) >= fewest and ordered[0][0] == 0 and ordered[-1][1] == OPEN and ordered[0][1]
    if not is_whole and (len(ordered) < _FEWEST_BANDS or ordered[-1][0] < _LOWEST_TOP):
        return False
    if not any(0 < below < OPEN for _, below, _ in ordered[:-1]):
        steps = [b - a for a, b in pairwise(sorted({age for age, _, _ in ordered}))]
        return set(steps[2:] if steps[:2] == [1, 4] else steps) in ({1}, {5}, {10})
    reached = {ordered[0][0]}
    for age, below, is_range in ordered:
        if age in reached:
            reached |= {below or age + 1, below - is_range}
    return OPEN in reached or ordered[-1][0] in reached


def step_as_ages(numbers: ArrayLike) -> bool:
    """Small counts can take every value too, but in no order."""
    steps = np.diff(numbers)
    steps = steps[np.abs(steps) > 0]
    if len(steps) < _FEWEST_STEPS or (steps[1:] * steps[:-1] < 0).mean() > 0.5:
        return False
    return bool(max((np.abs(steps) == step).mean() for step in (1, 5, 10)) > 0.7)


def finest_run(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The most spans that run on from the first age to the last end. Of rival runs, that listed earlier."""
    ranks = {span: rank for rank, span in enumerate(dict.fromkeys(spans))}
    best = {min(age for age, _ in ranks): list[tuple[int, int]]()}
    for age, below in sorted(ranks):
        if age in best:
            runs = [[*best[age], (age, below)], best.get(below, [])]
            best[below] = max(runs, key=lambda run: (len(run), -sum(map(ranks.__getitem__, run))))
    return best.get(max(below for _, below in ranks), [])


def whole_run(labels: Iterable[str], is_open: bool = True) -> list[str]:
    """The finest labels that run from birth into an open group, or to a great age; none if there is a gap."""
    bands = {text: band for text in labels if (band := band_of(text)) and band.age >= 0}
    starts = sorted({band.age for band in bands.values()})
    if len(starts) < _FEWEST_BANDS or starts[0] or starts[-1] < _LOWEST_TOP:
        return []
    following, spans = dict(pairwise(starts)), dict[str, tuple[int, int]]()
    for text, (age, below, _) in bands.items():
        below = below or following.get(age, age + 1)
        spans[text] = age, below - (below not in starts and below - 1 in starts and below - 1 > age)
    # Single ages may go on past the start of a broad open group.
    closed = [span for span in spans.values() if span[1] != OPEN] or list(spans.values())
    run = max(finest_run(spans.values()), finest_run(closed), key=len)
    is_whole = run and tile(bands.values()) and run[-1][1] > starts[-1]
    if not is_whole or (is_open and run[-1][1] <= _GREAT_AGE):
        return []
    return [text for span in run for text in spans if spans[text] == span]


def _guess(texts: list[str], known: list[Band]) -> dict[str, str]:
    numbers = {text: _numbers(text) for text in texts}
    wordings = Counter(map(_wording, texts))
    starts = Counter([band.age for band in known] + [own[0] for own in numbers.values()])
    ends = {band.below for band in known} | {own[1] + 1 for own in numbers.values() if len(own) == 2}
    # "80 to 85" ends below 85 where "75 to 80" comes before it.
    ranges = [own for own in numbers.values() if len(own) == 2]
    if {first for first, _ in ranges} & {last for first, last in ranges if first < last}:
        ends = {last for _, last in ranges}
    ranges += [[band.age, band.below - 1] for band in known if band.below]
    singles = [text for text in texts if len(numbers[text]) == 1]

    def is_set_apart(text: str) -> bool:
        return wordings[_wording(text)] < _FEWEST_BANDS

    opens = {_wording(t) for t in singles if numbers[t][0] == max(starts) and is_set_apart(t)}
    unders = {
        _wording(t) for t in singles if 0 < numbers[t][0] == min(starts) and starts[min(starts)] > 1
    } - {_wording(t) for t in singles if not is_set_apart(t)}
    guessed = {}
    for text, (first, *last) in numbers.items():
        if last and last[0] > OLDEST_AGE:
            guessed[text] = f"{first}+"
        elif not last and _wording(text) in opens:
            # "Over 84" follows 80-84.
            is_beyond = first + 1 in ends and first not in ends and not re.search(r"\+|plus$", text)
            guessed[text] = f"{first + is_beyond}+"
        elif not last and _wording(text) in unders:
            guessed[text] = f"under {first}"
        elif (
            not last
            and is_set_apart(text)
            and first == min(starts) > 0
            and any(a == first + 1 < b for a, b in ranges)
        ):
            # "Up to 4" comes before 5-9.
            guessed[text] = f"0-{first}"
        elif wordings[_wording(text)] > 1 or max([first, *last]) < 5:
            # The smallest numbers have plurals of their own; elsewhere a lone wording may be a slip.
            guessed[text] = "-".join(map(str, (first, *last)))
    return guessed


def _starts_with_dashes(bands: dict[str, Band | None]) -> dict[str, str]:
    """In 5-, 10-, 15- each band ends where the next starts."""
    dashed = {text: band.age for text, band in bands.items() if band and unmarked(text).endswith("-")}
    ages = {band.age for band in bands.values() if band and band.age >= 0}
    # The last group may be open in words that are not known.
    ages |= {own[0] for text in bands if len(own := _numbers(text)) == 1 and not bands[text]} & {
        2 * max(dashed.values(), default=0) - age for age in dashed.values()
    }
    following = dict(pairwise(sorted(ages)))
    ends = {text: f"{age}-{following[age] - 1}" for text, age in dashed.items() if age in following}
    return ends if len(ends) >= _FEWEST_BANDS else {}


def _right_to_left(labels: Iterable[str]) -> dict[str, str]:
    """Beside Arabic or Hebrew, 5-9 may be stored as 9-5."""
    pairs = {
        text: match for text in labels if (match := re.fullmatch(r"(\d\d?) ?- ?(\d\d?)", unmarked(text)))
    }
    are_reversed = len(pairs) >= _FEWEST_BANDS and all(int(m[1]) > int(m[2]) for m in pairs.values())
    return {text: f"{match[2]}-{match[1]}" for text, match in pairs.items()} if are_reversed else {}


def _with_points(labels: Iterable[str]) -> dict[str, str]:
    """0., 1., 2. are ages. From 1. on, they may be the numbers of rows, or years of life."""
    numbers = {text: text[:-1] for text in labels if re.fullmatch(r"\d{1,3}\.", text)}
    return numbers if "0." in numbers else {}


def ages_by_their_numbers(labels: Iterable[str]) -> dict[str, str]:
    """The usual spelling of each label that has numbers and is not understood; none, unless they tile."""
    bands = {text: band_of(text) or band_from_date(text) for text in labels}
    starts = _starts_with_dashes(bands) or _right_to_left(bands) or _with_points(bands)
    bands |= {text: band_of(label) for text, label in starts.items()}
    texts = [
        text
        for text, band in bands.items()
        if not band and 0 < len(_numbers(text)) < 3 and _numbers(text)[0] <= OLDEST_AGE
        if not is_figure(text) and not days_of_infancy(text)
    ]
    births = {text: "0" for text in bands if is_birth(text)}
    births = {} if any(band and band.age == 0 for band in bands.values()) else births
    if not texts and not births:
        return starts
    known = [band for band in bands.values() if band and 0 <= band.age < AFTER_LAST]
    guessed = births | (_guess(texts, known) if texts else {})
    # A few that only repeat known ages, as `expectation of life at 60` does, are something else.
    repeats = {text for text, label in guessed.items() if band_of(label) in known}
    guessed = {text: guessed[text] for text in guessed if text not in repeats or len(repeats) > _FEWEST_BANDS}
    found = [band for label in guessed.values() if (band := band_of(label))]
    return starts | (guessed if len(found) == len(guessed) and tile(known + found) else {})


def are_ages(labels: list[str], fewest: int = _FEWEST_BANDS) -> bool:
    """So few as `fewest` bands will do if they run from birth to an open group."""
    guessed = ages_by_their_numbers(labels)
    bands = [band for text in labels if (band := band_of(guessed.get(text, text)))]
    return len(bands) >= min(len(labels) - 3, 0.7 * len(labels)) and tile(bands, fewest)
