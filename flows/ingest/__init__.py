"""Files become Parquet."""

from lifetab.moved import former_names

__getattr__ = former_names(__name__)
