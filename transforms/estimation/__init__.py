"""Estimates of what defective counts do not give."""
