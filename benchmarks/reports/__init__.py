"""From the stored rows of any study to statistics and tables. Nothing here runs a solver."""
