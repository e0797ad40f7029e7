"""What formats that store a whole cube have in common."""

import math

import numpy as np

from lifetab.transforms.arrays import Ints


def places_along(shape: list[int], axis: int) -> Ints:
    """Each cell's place on one axis, where the last axis runs fastest."""
    return np.tile(np.repeat(np.arange(shape[axis]), math.prod(shape[axis + 1 :])), math.prod(shape[:axis]))
