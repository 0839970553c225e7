"""From the stored rows of any study to tables and plots. Nothing here runs a solver."""
