"""Linear programs from MPS files."""
