"""Readers for the formats of particular publishers."""
