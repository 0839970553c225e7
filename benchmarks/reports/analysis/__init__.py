"""Stored rows, cut into sections and turned into statistics."""
