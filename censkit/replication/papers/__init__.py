"""One module for each paper: its settings, and how each of its rows is recomputed."""
