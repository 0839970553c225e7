"""What decides the numbers of one row. An edit to this code makes stored rows stale."""
