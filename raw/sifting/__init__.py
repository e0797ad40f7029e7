"""A line of figures along a run of ages is a series. This tells what each is, and which to keep."""
