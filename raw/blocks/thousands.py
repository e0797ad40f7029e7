"""Counts that may be in thousands though nothing says so: by their decimals, or by their country's size."""

from collections.abc import Iterator

import numpy as np

from lifetab.raw.reading import DEFAULT_STRATUM, Block, Note
from lifetab.raw.text_table import TextTable
from lifetab.raw.words.labels import plain
from lifetab.transforms.arrays import Mask

# Millions of people in about 2020. Only the order of size matters.
_COUNTRIES = {
    8000: "world",
    1400: "china, india",
    300: "united states, united states of america, usa, indonesia",
    200: "pakistan, brazil, brasil, nigeria, bangladesh",
    120: "russia, russian federation, mexico, japan, ethiopia, philippines, egypt, viet nam, vietnam",
    80: "turkey, turkiye, iran, germany, deutschland, thailand, united kingdom, uk, france",
    50: "italy, italia, tanzania, south africa, myanmar, kenya, south korea, republic of korea, colombia, "
    "spain, espana, uganda, argentina, algeria, sudan, ukraine, iraq, england, england and wales",
    30: "afghanistan, poland, canada, morocco, saudi arabia, uzbekistan, peru, angola, malaysia, mozambique, "
    "ghana, yemen, nepal, venezuela, madagascar, cameroon, australia, taiwan",
    18: "niger, sri lanka, burkina faso, mali, romania, malawi, chile, kazakhstan, zambia, guatemala, "
    "ecuador, syria, netherlands, senegal, cambodia, chad, somalia, zimbabwe",
    10: "guinea, rwanda, benin, burundi, tunisia, bolivia, belgium, haiti, cuba, czechia, czech republic, "
    "greece, portugal, azerbaijan, sweden, honduras, hungary, belarus, austria, israel, switzerland, serbia",
    5: "bulgaria, paraguay, libya, nicaragua, el salvador, singapore, denmark, finland, slovakia, norway, "
    "scotland, costa rica, ireland, new zealand, croatia, uruguay",
}
_MILLIONS = {name: millions for millions, names in _COUNTRIES.items() for name in names.split(", ")}
# In thousands, from a country of a sixth of its size today to one of twice.
_LEAST, _MOST, _MOST_SERIES, _FEWEST_AGES = 160, 2000, 5000, 8
_SAMPLE, _MANY_AGES, _FEW_PEOPLE = 200, 15, 100_000


def _country_in_thousands(blocks: list[Block]) -> str | None:
    """One of the countries, if most of those with a whole population have that many thousands of people."""
    found, areas = list[tuple[str, bool]](), set[str]()
    for block in blocks:
        if block.cells[0].age != 0 or len(block.cells) < _FEWEST_AGES:
            continue
        keys = block.keys.slice(0, _MOST_SERIES).select(["area", "stratum", "sex"]).to_pydict()
        areas.update(keys["area"])
        sums = block.values[:_MOST_SERIES].sum(axis=1) * np.where(np.array(keys["sex"]) == "total", 1, 2)
        for area, stratum, people in zip(keys["area"], keys["stratum"], sums.tolist(), strict=True):
            # A number is more likely that of a projection than of a part of the people.
            if (stratum == DEFAULT_STRATUM or stratum.isdigit()) and (millions := _MILLIONS.get(plain(area))):
                found.append((area, _LEAST < people / millions < _MOST))
    small = [area for area, is_small in found if is_small]
    # A town may have the name of a country.
    are_countries = 10 * len({area for area, _ in found}) > len(areas)
    return small[0] if are_countries and 2 * len(small) > len(found) else None


def _multiples(blocks: list[Block], step: float) -> Mask:
    values = np.concatenate([block.values[:_SAMPLE].ravel() for block in blocks]) / step
    return np.asarray(np.abs(values - np.round(values)) < 1e-4)


def _has_three_decimals(blocks: list[Block]) -> bool:
    is_rounded = _multiples(blocks, 0.001)
    return bool(len(is_rounded) >= _MANY_AGES and is_rounded.all() and _multiples(blocks, 0.01).mean() < 0.5)


def _are_rounded_fractions(blocks: list[Block], only_tenths: bool) -> bool:
    """As thousands and rates are. Counts shared out, or means of two, have halves, two decimals or many."""
    is_rounded = _multiples(blocks, 0.1).all() or (not only_tenths and _has_three_decimals(blocks))
    are_halves = _multiples(blocks, 0.5)
    is_few = not only_tenths and max(block.values.sum(axis=1).max() for block in blocks) < _FEW_PEOPLE
    is_rounded |= is_few and blocks[0].measure == "population"
    return bool(is_rounded and are_halves.mean() < 0.5 and len(are_halves) >= _MANY_AGES)


def doubts_of_scale(
    table: TextTable, measure: str, by_measure: dict[str, list[Block]], is_named: bool
) -> Iterator[Note]:
    own, remedy = by_measure[measure], "They are read as they stand; set `scale` to 1000, or to 1."
    # With whole deaths beside them, people in thousands would show in the rates.
    is_unchecked = not is_named or by_measure.keys() == {"population"}
    are_all_fractions = measure == "population" and all(map(_has_three_decimals, by_measure.values()))
    if are_all_fractions or (is_unchecked and _are_rounded_fractions(own, only_tenths=is_named)):
        message = f"the figures of {measure} are not whole, so they may be thousands or rates. {remedy}"
        yield table.note("warning", "not_whole", message)
    elif measure == "population" and not table.is_own_layout and (country := _country_in_thousands(own)):
        message = f"{country} has about a thousand times as many people, so these may be thousands. {remedy}"
        yield table.note("warning", "may_be_thousands", message)
