"""Laws of mortality, and their fitting to stacks of populations."""
