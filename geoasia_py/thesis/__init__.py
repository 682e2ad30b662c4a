"""Inagaki (2011): the measures of its claims, and our counterparts of its figures.

It stands on top of the rest, as a user's script does, and imports nothing from the solver.
"""
