"""A removal scheme of your own, against the best one."""

from censkit_widgets.scheme_explorer.widget import SchemeExplorer

__all__ = ["SchemeExplorer"]
