"""Structures in the ground: where they lie on the mesh, and the contributions that they make."""
