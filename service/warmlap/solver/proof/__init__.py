"""Checks a result's proof, with plain Python and NumPy and none of the engine."""
