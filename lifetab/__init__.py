"""lifetab: from census counts and deaths to life tables."""

from pkgutil import extend_path

# In a checkout this folder shadows the installed package, which is where the subpackages are found.
__path__ = extend_path(__path__, __name__)
