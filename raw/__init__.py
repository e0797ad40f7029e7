"""Input: the readers, and the bundled historical tables."""
