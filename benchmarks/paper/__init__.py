"""Reproduces "Neural Dual Warm-Starts". `make reproduce` runs it all."""
