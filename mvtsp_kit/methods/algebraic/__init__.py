"""Theorems 1.1 and 1.2, which begin in `method` and in `approx`."""
