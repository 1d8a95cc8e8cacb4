"""Shapes, as meshes with named regions and boundaries."""
