"""A grid of text, what its cells spell, and the parts of it that the options select."""
