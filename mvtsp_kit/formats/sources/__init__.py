"""From a file or from memory to grids of cells."""
