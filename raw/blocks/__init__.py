"""From a long table to checked series of figures."""
