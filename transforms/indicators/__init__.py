"""Summaries and comparisons of life tables and rates."""
