"""Measuring one trial. An edit to this code makes stored rows stale."""
