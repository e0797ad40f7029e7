"""The Python functions that `lifetab` offers, in modules named for what they give."""
