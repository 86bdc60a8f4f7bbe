"""Finding the problem in a grid. `rules` lists the layouts, and each has a module of its own."""
