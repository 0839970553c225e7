"""Pools of processes, clusters, and the time limit."""
