"""From rates, or from any one column, to whole life tables."""
