"""Life annuities and insurances."""
