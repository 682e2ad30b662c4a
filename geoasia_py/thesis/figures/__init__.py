"""A module for each chapter of the thesis. Every module here is loaded."""
