"""The meaning of one cell or heading, in six languages."""
