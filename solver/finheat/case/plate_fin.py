"""Continuous plate fins on a tube bank."""
