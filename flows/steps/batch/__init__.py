"""What the steps of one batch share: its counts, paired populations and results."""
