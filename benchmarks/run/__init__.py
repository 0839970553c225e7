"""Deciding which trials are missing, and running them on workers."""
