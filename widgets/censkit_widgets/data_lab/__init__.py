"""From your own file to a checked model."""

from censkit_widgets.data_lab.widget import DataLab

__all__ = ["DataLab"]
