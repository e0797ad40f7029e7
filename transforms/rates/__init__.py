"""Death rates: central, and types I, II and III."""

from lifetab.moved import former_names

__getattr__ = former_names(__name__)
