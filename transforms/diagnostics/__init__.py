"""Tests of the counts, of graduations and of results."""
