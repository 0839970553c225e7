"""From stored rows to tables, plots and verdicts. Nothing here runs a solver."""
