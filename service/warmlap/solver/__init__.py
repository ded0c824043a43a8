"""Problems, results, input checks, the exact solve and its certificate."""
