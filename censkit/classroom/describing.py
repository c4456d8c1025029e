"""An IPython extension that gives a plot words, for when no alt text has been written."""

from __future__ import annotations

from typing import Any


def load_ipython_extension(shell: Any) -> None:
    from matplotlib.figure import Figure

    Figure.__repr__ = in_words  # type: ignore[method-assign, assignment]


def in_words(figure: Any) -> str:
    sentences = [figure.get_suptitle()]
    for axes in figure.axes:
        titles = (axes.get_title(place) for place in ("left", "center", "right"))
        across, up = axes.get_xlabel(), axes.get_ylabel()
        sentence = "A plot" + f" of {up}" * bool(up) + f" against {across}" * bool(across)
        if names := axes.get_legend_handles_labels()[1]:
            sentence += f", which shows {', '.join(names)}"
        sentences += [*titles, sentence]
    return " ".join(f"{text.rstrip('.')}." for text in sentences if text).replace("$", "")
