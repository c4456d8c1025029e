"""An unbounded likelihood, and its cure."""

from censkit_widgets.endpoint_explorer.widget import EndpointExplorer

__all__ = ["EndpointExplorer"]
