"""What ipywidgets 7, which Colab has, does differently from 8."""

from __future__ import annotations

from typing import Any

import ipywidgets as ipw
import traitlets

_SEVEN = ipw.__version__.startswith("7.")


def hinted(widget: Any, hint: str) -> Any:
    """The control, with a tooltip."""
    setattr(widget, "description_tooltip" if _SEVEN else "tooltip", hint)
    return widget


class _Box7(ipw.VBox):
    """Displayed by `_repr_mimebundle_`, which ipywidgets 7 neither has nor calls."""

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return {"application/vnd.jupyter.widget-view+json": self.get_view_spec()}

    def _ipython_display_(self, **options: Any) -> None:
        from IPython.display import display

        # Not as a cell's result: Colab attaches the manager that anywidget needs only to displays.
        display(self._repr_mimebundle_(), raw=True)


class _Upload7(ipw.FileUpload):
    """Its value is a tuple of files that can be emptied, in place of a read-only dict."""

    value = traitlets.Tuple()

    @traitlets.observe("_counter")
    def on_incr_counter(self, change: Any) -> None:
        files = zip(self.metadata, self.data, strict=True)
        self.value = tuple({**about, "content": content} for about, content in files)


VBox: Any = _Box7 if _SEVEN else ipw.VBox
FileUpload: Any = _Upload7 if _SEVEN else ipw.FileUpload
