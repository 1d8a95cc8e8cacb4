"""Studies, each a loop over `solve`."""
