"""What outliers do to a Pareto fit, and which units they are."""

from censkit_widgets.outlier_explorer.widget import OutlierExplorer

__all__ = ["OutlierExplorer"]
