"""Put a panel on the user's axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

from censkit.drawing import Panel
from censkit.drawing.render import draw_panel
from censkit.errors import CenskitError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Kind = TypeVar("Kind")


def on_axes(panel: Panel, ax: Axes | None, outside: bool = False) -> Axes:
    """`outside` puts the legend to the right, for a plot with no empty corner."""
    from matplotlib.axes import Axes

    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(6.4, 3.8), layout="constrained")[1]
        ax.spines[["top", "right"]].set_visible(False)
    elif not isinstance(ax, Axes):
        raise CenskitError(
            f"ax must be one matplotlib Axes, not {type(ax).__name__}. "
            "Make one with figure, ax = matplotlib.pyplot.subplots()."
        )
    draw_panel(panel, ax)
    # Handles are passed in, because matplotlib would drop a user's label that starts with "_".
    labelled = [*ax.lines, *ax.collections, *ax.patches]
    entries = {
        str(a.get_label()): a for a in labelled if not str(a.get_label()).startswith("_child")
    }
    entries.pop("_nolegend_", None)
    entries.pop("", None)
    if entries:
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if outside else {}
        ax.legend(entries.values(), entries, frameon=False, fontsize="small", **place)
    return ax


def caution(result: Any) -> str:
    """What a label adds for chains that cannot be trusted. A picture outlives a warning."""
    doubtful = getattr(result, "method", "") == "mcmc" and not result.diagnostics.converged
    return " (not converged)" * doubtful


def require(value: Any, kind: type[Kind], source: str) -> Kind:
    if not isinstance(value, kind):
        raise CenskitError(f"This plot takes the result of {source}, not {type(value).__name__}.")
    return value
