"""From cells whose places are known to costs, counts and sequences."""
