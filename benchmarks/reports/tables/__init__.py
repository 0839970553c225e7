"""What each table holds, as text that is not yet in any format."""
