"""`solve` and `estimate`: the steps around every method, and the table of methods."""
