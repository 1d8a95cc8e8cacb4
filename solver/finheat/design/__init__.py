"""Design with fins: arrays, networks, correlations and the radiation between fins."""
