"""The last test of a reading: do the figures look like what they were taken for?

The weaker the ground for a measure, the harder the test. A heading is believed unless deaths and people are
plainly swapped, so that defective counts can be loaded and studied; the settings are always believed.
"""

from collections.abc import Iterator

import numpy as np

from lifetab.raw.blocks.causes import SOME_CAUSES
from lifetab.raw.blocks.thousands import doubts_of_scale
from lifetab.raw.contents.profiles import SHAPES, Profile, are_falls_of, profile_of
from lifetab.raw.reading import Block, InputError, NoTable, NotCounts, Note
from lifetab.raw.text_table import TextTable
from lifetab.raw.words.ages import OPEN, Band

_MOST_BLOCKS, _FEW_AGES, _MANY_AGES, _OLD, _FEW_PEOPLE = 200, 8, 15, 70, 100
_LEAST_RISK = 0.008
_RADIXES, _ROUNDING = (10_000, 100_000, 1_000_000, 10_000_000), 1e-4
_REMEDY = "If they are counts, name them under `[columns]`."


def _bands(block: Block) -> list[Band | None]:
    return [
        None if cell.age is None else Band(cell.age, cell.age + cell.age_width if cell.age_width else OPEN)
        for cell in block.cells
    ]


def _profile(blocks: list[Block]) -> Profile:
    """Of the series that share the commonest ages."""
    block = max(blocks, key=lambda block: block.values.size)
    return profile_of(zip(_bands(block), block.values.sum(axis=0).tolist(), strict=True))


def _are_shares(block: Block, scale: float) -> np.ndarray:
    values = block.values / scale
    is_fractional = (np.abs(values - values.round()) > 1e-6).any(axis=1)
    is_whole = np.abs(values.sum(axis=1) - 100) <= min(0.5, 0.05 * len(block.cells))
    return np.asarray(is_whole & (is_fractional | (len(values) > 2)) & (len(block.cells) > 2))


def _sexes_make_a_hundred(blocks: list[Block], scale: float) -> bool:
    sums = np.concatenate([block.values.sum(axis=1) for block in blocks]) / scale
    sexes = np.concatenate([block.keys["sex"].to_pylist() for block in blocks])
    females, males = sums[sexes == "female"], sums[sexes == "male"]
    return bool(len(females) == len(males) > 0 and abs(females.mean() + males.mean() - 100) < 0.5)


def _is_index(block: Block) -> bool:
    """One figure a year, which is just 100 in some year and a fraction in others."""
    return len(block.cells) == 1 and bool((block.values == 100).any() and (block.values % 1).any())


def _rise_to_the_end(block: Block) -> bool:
    """No population has yet had more deaths at 96 to 99 than at 90 to 94."""
    closed = profile_of(
        (band, n)
        for band, n in zip(_bands(block), block.values.sum(axis=0).tolist(), strict=True)
        if band and band.below != OPEN
    )
    return closed.mean(96, 100) > 1.3 * closed.mean(90, 95) > 1.7 * closed.mean(80, 90) > 0


def _add_up_to_a_radix(block: Block) -> bool:
    """As the deaths of a life table do."""
    sums = block.values.sum(axis=1)
    is_round = np.isclose(sums[:, None], _RADIXES, rtol=_ROUNDING, atol=0).any(axis=1)
    return len(block.cells) >= _MANY_AGES and bool(is_round.all())


def _check_counts(table: TextTable, measure: str, blocks: list[Block]) -> None:
    scale = table.scales.get(measure, 1)
    if all(_are_shares(block, scale).all() for block in blocks):
        raise NotCounts(
            f"{table.name} holds shares, since each series adds up to 100, and is left out. {_REMEDY}"
        )
    if scale == 1 and all(map(_is_index, blocks)):
        raise NotCounts(f"{table.name} holds an index, with fractions about 100, and is left out. {_REMEDY}")
    if min(len(block.cells) for block in blocks) < _MANY_AGES:
        return
    if measure == "deaths" and _rise_to_the_end(max(blocks, key=lambda block: block.values.size)):
        raise NotCounts(f"{table.name} holds rates, since its figures never fall in old age. {_REMEDY}")
    values = np.concatenate([block.values.ravel() for block in blocks]) / scale
    if (values % 1).any() and _sexes_make_a_hundred(blocks, scale):
        raise NotCounts(
            f"{table.name} holds shares, since the sexes add up to 100, and is left out. {_REMEDY}"
        )
    if values.min() == values.max() > 1:
        raise NotCounts(f"{table.name} has {values[0]:g} at every age, and is left out. {_REMEDY}")
    if np.quantile(values, 0.95) < 3 and ((values > 0) & (values < 0.1)).mean() > 0.4 and scale == 1:
        raise NotCounts(f"{table.name} holds rates, by the size of its figures, and is left out. {_REMEDY}")


def _last_band_in_doubt(block: Block) -> str | None:
    """A last band of the old that is closed, and yet has far more people than the one before it."""
    known = sorted((band, at) for at, band in enumerate(_bands(block)) if band)
    if len(known) < _FEW_AGES or (last := known[-1][0]).below == OPEN or last.age < _OLD:
        return None
    before, people = (block.values[:, at].sum() / ((band.below or 0) - band.age) for band, at in known[-2:])
    is_wide = (last.below or 0) > last.age + 1
    return f"{last.age}-{(last.below or 0) - 1}" if is_wide and people > 1.25 * before > _FEW_PEOPLE else None


def _are_too_low(block: Block) -> bool:
    """No people, and no insured lives, have had a tenth of the usual risk at 80 to 89."""
    old = [at for at, cell in enumerate(block.cells) if 80 <= (cell.age or 0) < 90 and cell.age_width]
    is_whole = SOME_CAUSES not in block.keys["stratum"][0].as_py()
    return bool(old and is_whole and 0 < np.median(block.values[:, old]) < _LEAST_RISK)


def _are_commuted(by_measure: dict[str, list[Block]]) -> bool:
    """Whether the people are the sums of the deaths from each age on."""
    deaths, people = (
        by_measure.get(name, by_measure["deaths"])[0].values[0] for name in ("deaths", "population")
    )
    return len(deaths) == len(people) and are_falls_of(deaths, people, share=1e-3)


def check_shapes(table: TextTable, blocks: list[Block], scale: float | None) -> Iterator[Note]:
    """`scale` is the one that the settings give."""
    by_measure: dict[str, list[Block]] = {}
    for block in blocks[:_MOST_BLOCKS]:
        by_measure.setdefault(block.measure, []).append(block)
    unlike = []
    for measure, own in by_measure.items():
        ground = table.grounds.get(measure, "heading")
        if measure in ("mx", "qx") and ground != "settings" and all(map(_are_too_low, own)):
            message = f"its {measure} at ages 80 to 89 is far too low for all causes of death in one year."
            yield table.note("warning", "rates_too_low", f"{message} Check what it measures, and --per.")
        if measure not in (*SHAPES, "births") or ground == "settings":
            continue
        # Beside columns that are not understood, a column of measures may describe other figures.
        is_named = ground == "heading" or (ground == "labels" and not table.unused)
        if measure == "deaths" and all(map(_add_up_to_a_radix, own)):
            said = f"its deaths add up to {own[0].values[0].sum():,.0f}, as those of a life table do"
            remedy = 'Under `[columns]` or `[labels.measure]`, call them "dx"'
            if ground != "heading" and sum(len(block.values) for block in own) > 1:
                raise NoTable(f'{table.name}: {said}. {remedy}, or "deaths" if they were counted.')
            yield table.note("warning", "may_be_life_table", f"{said}. {remedy} if they were not counted.")
        if not is_named:
            _check_counts(table, measure, own)
        if measure not in SHAPES:
            continue
        if not (scale or measure in table.scales or measure == "exposure"):
            yield from doubts_of_scale(table, measure, by_measure, is_named)
        if measure == "population" and (band := next(filter(None, map(_last_band_in_doubt, own)), None)):
            message = (
                f"the last ages, {band}, have more people than those before, so they may include all who are "
                "older. If so, say it under `[labels.age]`."
            )
            yield table.note("warning", "may_be_open", message)
        shape = _profile(own).shape
        if shape in (None, SHAPES[measure]) or any(cell.cause for cell in own[0].cells):
            continue
        unlike.append(measure)
        said = f"the figures are taken for {measure}, but by age they have the shape of {shape}"
        if ground in ("title", "contents"):
            raise InputError(f"{table.name}: {said}. Give --measure, or name them under `[columns]`.")
        if ground == "option":
            yield table.note("warning", "unlike_measure", f"{said}. Check --measure.")
    if unlike == ["deaths"] and _are_commuted(by_measure):
        raise NoTable(f"{table.name}: its Dx and Nx are columns of commutation, not counts. {_REMEDY}")
    if "deaths" in unlike and len(unlike) > 1:
        raise InputError(
            f"{table.name}: its deaths have the shape of a population, and its "
            f"{min(set(unlike) - {'deaths'})} that of deaths. Check the headings, and name the columns "
            "under `[columns]`."
        )
