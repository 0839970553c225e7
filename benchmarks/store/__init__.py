"""The results folder: raw CSVs, manifests and the archive."""
