"""The steps of a run, and the Prefect flows that order them."""

from lifetab.moved import former_names

__getattr__ = former_names(__name__)
