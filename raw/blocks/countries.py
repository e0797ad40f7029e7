"""A country's population that is a thousand times too small is likely to be in thousands."""

import numpy as np

from lifetab.raw.reading import DEFAULT_STRATUM, Block
from lifetab.raw.words.labels import plain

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


def country_in_thousands(blocks: list[Block]) -> str | None:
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
