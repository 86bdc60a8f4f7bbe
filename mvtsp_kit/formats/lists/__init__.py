"""Lists about cities that are known: orders, run limits, durations and sequences."""
