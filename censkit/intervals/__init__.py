"""Confidence intervals. `choice.py` picks one that holds its level, and names it."""
