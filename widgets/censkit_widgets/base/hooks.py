"""What a widget's author writes, and how those pieces make a frame."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Generic, NamedTuple, TypeVar

from censkit.drawing import Card, Picture
from censkit_widgets.base import wire
from censkit_widgets.base.controls import Control
from censkit_widgets.base.script import Script
from censkit_widgets.base.staging import Outline, Question

View = TypeVar("View")
State = SimpleNamespace
Progress = Callable[[float, float], None]


class Drawn(NamedTuple):
    picture: Picture
    caption: str
    frame: wire.Data


class Hooks(Generic[View]):
    """A widget writes `compute`, `draw`, `describe` and `script`, and may write the others.

    All but `adjust` may run on another thread, so they touch no control.
    """

    outline = Outline({}, {})

    def adjust(self) -> None:
        """Show, hide or re-range controls that depend on others. Runs before `compute`."""

    def compute(self, state: State) -> View:
        """The numbers for this state, from the library. Must be quick."""
        raise NotImplementedError

    def is_rough(self, state: State, view: View) -> bool:
        """Whether `compute` left heavy work for `refine`."""
        return False

    def refine(self, state: State, view: View, progress: Progress) -> Iterator[View]:
        """Better views, the last one final. Call `progress(done, total)` where there is any.

        Without threads that call may interrupt this, to start it again later: keep what is done.
        """
        yield view

    def compute_in_full(self, state: State, progress: Progress) -> View:
        view = self.compute(state)
        if self.is_rough(state, view):
            *_, view = view, *self.refine(state, view, progress)
        return view

    def draw(self, state: State, view: View) -> Picture:
        """Panels and layers that are in `outline` and not in `state.panels` are then left out."""
        raise NotImplementedError

    def describe(self, state: State, view: View) -> str:
        """One sentence that reads the picture, as far as `state.panels` shows it."""
        raise NotImplementedError

    def script(self, state: State, view: View) -> Script:
        raise NotImplementedError

    def tabulate(self, state: State, view: View) -> Card | None:
        return None

    def remarks(self, state: State, view: View) -> Sequence[str]:
        """Lines under the controls, such as why an estimator has no answer."""
        return ()

    def question(self, state: State, view: View) -> Question | None:
        """What `predict=True` asks at these settings."""
        return None

    def compose(self, state: State, view: View, controls: Mapping[str, Control]) -> Drawn:
        left_out = {*self.outline.panels, *self.outline.layers} - set(state.panels)
        picture, caption = self.draw(state, view).without(left_out), self.describe(state, view)
        table = None if "table" in left_out else self.tabulate(state, view)
        frame = wire.frame(picture, caption, controls, table, self.remarks(state, view))
        return Drawn(picture, caption, frame)

    def compose_still(self, state: State, view: View, last: int) -> tuple[Picture, str]:
        """A still takes no guess and cannot be played, so it shows the result: the `last` step."""
        if last and not state.step:
            state = State(**{**vars(state), "step": last})
            view = self.compute_in_full(state, lambda *_: None)
        return self.compose(state, view, {})[:2]
