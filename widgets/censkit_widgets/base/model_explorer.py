"""The base of every widget that has a model picker."""

from __future__ import annotations

import censkit as ck
from censkit_widgets.base.explorer import Explorer
from censkit_widgets.base.hooks import View


class ModelExplorer(Explorer[View]):
    @property
    def truth(self) -> ck.Model | None:
        """The model behind the sample, or None for real data."""
        return self.state.truth

    @property
    def model(self) -> ck.Model:
        """The model, with the parameters to estimate left out."""
        return self.state.model
