"""Results become the next snapshot of the warehouse."""

from lifetab.moved import former_names

__getattr__ = former_names(__name__)
