"""The words that tell series of one measure, sex and time apart name their areas, strata or causes."""

from dataclasses import replace

import numpy as np

from lifetab.raw.runs.grid import Texts, numbered
from lifetab.raw.settings import FileSettings
from lifetab.raw.sifting.series import Names
from lifetab.raw.words.labels import sex_of
from lifetab.transforms.arrays import Ints

_LETTERS_OF_A_CODE, _MANY_KINDS = 3, 20


def _gives(one: Names, other: Names) -> bool:
    """Whether each of its labels goes with just one of the other's, or nearly each."""
    return bool(numbered(one.words, other.words).max() < 1.1 * (numbered(one.words).max() + 1))


def _with_role_of_its_codes(names: Names, levels: list[Names]) -> Names:
    twins = (own for own in levels if own.role and own.size > 2 and _gives(own, names) and _gives(names, own))
    return names if names.role else replace(names, role=next((own.role for own in twins), None))


def _names_some_people(names: Names, sexes: Texts, times: Ints) -> bool:
    """Whether both sexes have words that another series of their time lacks, as beside a total."""
    female, male = ({*names.words[[sex_of(text) == sex for text in sexes]]} for sex in ("female", "male"))
    return bool(female & male - {""}) and numbered(times, names.words).max() > times.max()


def needed_names(names: list[Names], sexes: Texts, times: Ints) -> list[Names]:
    """The fewest levels that do so, with words before codes, and one for each other role that is known.

    `times` numbers each series' measure and time.
    """
    names = [_with_role_of_its_codes(own, names) for own in names]
    chosen, keys = list[Names](), numbered(times, sexes)
    while any(gains := [np.log((numbered(keys, own.words).max() + 1) / (keys.max() + 1)) for own in names]):
        merits = {
            own: (not own.are_codes, round(gain, 1), bool(own.role), not own.are_kinds, own.letters)
            for own, gain in zip(names, gains, strict=True)
            if gain
        }
        chosen.append(best := max(merits, key=merits.__getitem__))
        keys = numbered(keys, best.words)
    chosen += [own for own in names if own.is_heading and _names_some_people(own, sexes, times)]
    # Of several, the innermost: a country, say, and not its continent.
    ranks = {own: (own.size, own.letters > _LETTERS_OF_A_CODE, at) for at, own in enumerate(names)}
    for own in sorted(names, key=ranks.__getitem__, reverse=True):
        roles = {other.role for other in chosen}
        if (
            own.role not in (None, *roles)
            and any(own.words)
            and (None not in roles or (own.size == 1 and not own.are_codes))
        ):
            chosen.append(own)
    return [own for own in names if own in chosen]


def roles_of(names: list[Names], settings: FileSettings) -> dict[Names, str]:
    """Of the words with no role, those with most labels are areas, unless the areas are known."""
    unknown = [own for own in names if not own.role and not (own.is_heading and own.are_codes)]
    roles = {own: own.role or "stratum" for own in names}
    places = [own for own in unknown if not own.are_kinds]
    if areas := [own for own in names if roles[own] == "area"]:
        # Many names within one area are its parts.
        places = [own for own in places if own.size > _MANY_KINDS and all(area.size == 1 for area in areas)]
    if places and not settings.area:
        unknown.remove(area := min(places, key=lambda own: (own.are_codes, -own.size, own.is_heading)))
        roles[area] = "area"
    for finer in [own for own in names if roles[own] in ("area", "cause") and not own.is_heading]:
        # A wider place, or chapter of causes, tells namesakes apart.
        wider = (
            own for own in unknown if not own.is_heading and own.size < finer.size and _gives(finer, own)
        )
        roles |= dict.fromkeys(wider, roles[finer])
    for code in (own for own in unknown if own.are_codes):
        # A code tells namesakes apart.
        named = [own for own in names if own is not code and own.size > 1 and _gives(code, own)]
        roles[code] = roles[max(named, key=lambda own: own.size, default=code)]
    if words := [own.words for own in names if roles[own] == "area"]:
        # What divides no area is a part of its name.
        size = numbered(*words).max()
        roles |= {
            own: "area" for own in unknown if own.size > 1 and numbered(*words, own.words).max() == size
        }
    return roles
