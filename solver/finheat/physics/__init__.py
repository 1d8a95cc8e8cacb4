"""The laws of the solid and of its surfaces, as functions of arrays. Nothing here knows of meshes."""
