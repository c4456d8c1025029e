"""Numerical tools that know nothing of statistics. Each works on a whole batch at once."""
