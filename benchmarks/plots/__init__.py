"""The plots of any study."""
