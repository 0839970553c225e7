"""Timings of two or more runs, set against each other."""
