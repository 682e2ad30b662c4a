"""The mesh, boundaries and monitor that are chosen for a case that leaves them out."""
