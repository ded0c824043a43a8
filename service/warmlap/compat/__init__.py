"""Drop-ins for SciPy's and lap's functions: their arguments, return types and error messages."""
