"""Costs in a table. `layout` runs the rules that guess, and each kind has one extractor."""
