"""What the removal chance p does to a test, and what a test says about p."""

from censkit_widgets.removal_explorer.widget import RemovalExplorer

__all__ = ["RemovalExplorer"]
