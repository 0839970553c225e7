"""Feasibility problems. An edit to this code makes stored rows stale."""
