"""Functions that draw on an Axes, and the reports' figures that are made of them."""
