"""Heligman and Pollard's law, and the coordinates in which its optimum can be found.

Its best fit often lies far along a ridge: B and C vanish together, or the hump widens into a power of age
while D and F grow without limit. In the working coordinates those ridges are straight, and end where a
parameter would leave the range of floating point.
"""

from itertools import product
from typing import Any

import numpy as np

WORKING_PARAMETERS = ("A", "birth", "spare_C", "level", "slope", "spare_E", "at_80", "H")
_LARGEST_EXPONENT = 600
_PIVOT = 40


def curve(y: Any, A: Any, B: Any, C: Any, D: Any, E: Any, F: Any, G: Any, H: Any) -> Any:
    hump = np.where(y > 0, D * np.exp(-E * np.log(np.where(y > 0, y, 1) / F) ** 2), 0)
    odds = A ** ((y + B) ** C) + hump + G * H**y
    return odds / (1 + odds)


def from_working(
    A: Any, birth: Any, spare_C: Any, level: Any, slope: Any, spare_E: Any, at_80: Any, H: Any
) -> tuple[Any, ...]:
    """`birth` is −C·ln B; the hump's logarithm is `level` at age 40, with `slope` in the logarithm of age."""
    C = birth / _LARGEST_EXPONENT + spare_C
    E = (1 + slope**2) / (4 * _LARGEST_EXPONENT) + spare_E
    D, F = np.exp(level + slope**2 / (4 * E)), _PIVOT * np.exp(slope / (2 * E))
    return A, np.exp(-birth / C), C, D, E, F, at_80 / H**80, H


def working_starts() -> list[dict[str, float]]:
    """National data often put the best hump in middle or old age, far from the accidents of youth."""
    humps = [(1e-3, 10, 20), (1e-3, 1, 50), (1e-2, 1, 150), (5e-2, 30, 95)]
    return [
        {"A": A, "birth": 0.4, "spare_C": 0.1, "spare_E": E, "at_80": 0.04, "H": 1.1}
        | {"level": np.log(D) - E * np.log(_PIVOT / F) ** 2, "slope": -2 * E * np.log(_PIVOT / F)}
        for A, (D, E, F) in product((5e-4, 2e-2), humps)
    ]
