"""Posterior distributions, exact and by Lindley's approximation."""
