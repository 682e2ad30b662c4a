"""The quantities that the thesis reports, read off our results: a module for each chapter."""
