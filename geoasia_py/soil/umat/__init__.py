"""Soil models that are Abaqus UMAT routines in a compiled library."""
