"""Compiled iterations for balls and spheres. Each has a readable twin in `methods`."""
