"""Metropolis chains, walking over the exact posterior."""

from censkit_widgets.chain_explorer.widget import ChainExplorer

__all__ = ["ChainExplorer"]
