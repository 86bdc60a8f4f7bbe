"""Results as tables for people: a solution's tour, and a plan's run sheet."""
