"""The mathematics: arrays in, arrays out, one series a row and ages on the last axis."""

from lifetab.moved import former_names

__getattr__ = former_names(__name__)
