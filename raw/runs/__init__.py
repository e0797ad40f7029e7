"""Finds the runs of ages in a sheet, the figures that cross them, and the labels that hold for those."""
