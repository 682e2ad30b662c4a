"""Coupled finite elements. Private.

`numbering` places the unknowns, each `contribution` adds its part of the equations, `system` sums them, and `newton`
solves a step. Volumes and forces are for a metre of plane strain or a radian of axisymmetry.
"""
