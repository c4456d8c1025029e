"""A model picker that lends its most important slider to the toolbar."""

from __future__ import annotations

from typing import Any

from censkit_widgets.base.controls import Control, Part
from censkit_widgets.base.model_picker import ModelPicker


class FeaturingPicker(ModelPicker):
    """Leaves out the control named `featured`. Put `.featured` in the toolbar to show it there."""

    def __init__(self, featured: str, *arguments: Any, **options: Any) -> None:
        self._name = featured
        self.featured = _Featured(self)
        super().__init__(*arguments, **options)

    @property
    def slider(self) -> Any:
        return next(control for control in super().controls() if control.name == self._name)

    def controls(self) -> list[Control]:
        return [control for control in super().controls() if control.name != self._name]


class _Featured(Part):
    """Each family has a slider of its own, so this asks for the current one every time."""

    def __init__(self, picker: FeaturingPicker) -> None:
        self._picker = picker

    def controls(self) -> list[Control]:
        return [self._picker.slider]

    def owned(self) -> list[Control]:
        return []
