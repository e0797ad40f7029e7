"""Mortality carried into the future."""
