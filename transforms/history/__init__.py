"""The models of the first authors of life tables."""
