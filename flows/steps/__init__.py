"""The steps that build results: one module for each kind, found by `graph.py`."""
