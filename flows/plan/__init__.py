"""Which counts are current, and which results are stale."""
