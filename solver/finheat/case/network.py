"""Thermal resistance networks."""
