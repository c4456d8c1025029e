"""Checking a fit against the data."""
