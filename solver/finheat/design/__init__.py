"""Design with fins: arrays, networks, correlations and optimisation."""
