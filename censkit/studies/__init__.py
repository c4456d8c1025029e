"""Monte Carlo studies: simulate many tests, fit them all, and see how the estimators behave."""
