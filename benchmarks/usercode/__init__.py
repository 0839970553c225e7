"""Finding a user's files, and importing them. An edit to this code makes stored rows stale."""
