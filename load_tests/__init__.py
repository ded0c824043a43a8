"""Bounded load against a real server on loopback. `make load` runs them all."""
