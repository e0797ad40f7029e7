"""The mathematics: arrays in, arrays out, one series a row and ages on the last axis."""
