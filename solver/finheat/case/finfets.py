"""FinFETs."""
