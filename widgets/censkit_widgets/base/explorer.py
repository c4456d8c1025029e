"""What every widget shares: controls give a state, the state a view, and the view a picture."""

from __future__ import annotations

import base64
import io
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from typing import Any, Generic, NamedTuple, TypeVar

import ipywidgets as ipw

from censkit import CenskitError, arguments
from censkit.drawing import Card, Panel, Picture, render
from censkit_widgets.base import markup
from censkit_widgets.base.controls import Action, Control, Group, Part, Seed
from censkit_widgets.base.page import Page, family
from censkit_widgets.base.scheduler import Job, Scheduler, running_loop
from censkit_widgets.base.script import Script
from censkit_widgets.base.svg import picture_html

View = TypeVar("View")
State = SimpleNamespace
Progress = Callable[[float, float], None]

_DRAG_PAUSE = 0.2  # seconds of stillness before heavy work starts
_SLOW = 0.3  # after a redraw this slow, the next one announces itself
_SETTLE = 0.04  # left for the browser to paint, before the next frame is worked out


class _Screen(NamedTuple, Generic[View]):
    state: State
    view: View
    picture: Picture
    caption: str
    figure: str
    details: str


class Explorer(ipw.VBox, Generic[View]):
    """A subclass writes `compute`, `draw`, `describe` and `script`, and may write the other hooks.

    A change made by code is worked out in full before the call returns, so the next line sees it
    and any exception reaches the caller. A change made in the browser is drawn once the events
    behind it have been read, and refined in the background.
    """

    def __init__(
        self, parts: Sequence[Part], start: dict[str, Any], *, toolbar: Sequence[Part] = ()
    ) -> None:
        self._scheduler = Scheduler()
        self._page = Page(self._show_code)
        self._seed = Seed()
        self._new_sample = Action("new_sample", "New sample", self._seed.advance, icon="random")
        reset = Action("reset", "Reset", self._restore_start, icon="undo")
        self._areas = Group(toolbar), Group(parts), Group([self._seed, self._new_sample, reset])
        self._parts = Group([self._areas[1], self._areas[0], self._areas[2]])
        self._shown: tuple[State, View] | None = None
        self._ahead: _Screen[View] | None = None
        self._picture = Picture([Panel()])
        self._caption = ""
        self._error: Exception | None = None
        self._unfinished = False
        self._seconds = 0.0
        super().__init__(self._page.children)
        self.add_class("ck-widget")
        try:
            self.set(**start)
        except BaseException:
            self.close()
            raise
        for control in self._parts.owned():
            control.start = control.value

    # What a subclass writes.

    def adjust(self) -> None:
        """Show, hide or re-range controls that depend on others. Runs before `compute`."""

    def compute(self, state: State) -> View:
        """The numbers for this state, from the library. Must be quick, and touch no widget."""
        raise NotImplementedError

    def is_rough(self, state: State, view: View) -> bool:
        """Whether `compute` left heavy work for `refine`."""
        return False

    def refine(self, state: State, view: View, progress: Progress) -> Iterator[View]:
        """Better views, the last one final. Runs on another thread: touch no widget.

        Call `progress(done, total)` often. It also ends the work when the settings have changed.
        """
        yield view

    def draw(self, state: State, view: View) -> Picture:
        raise NotImplementedError

    def describe(self, state: State, view: View) -> str:
        """One sentence that reads the picture."""
        raise NotImplementedError

    def script(self, state: State, view: View) -> Script:
        raise NotImplementedError

    def tabulate(self, state: State, view: View) -> Card | None:
        return None

    def remarks(self, state: State, view: View) -> Sequence[str]:
        """Lines under the controls, such as why an estimator has no answer."""
        return ()

    def animates(self, before: State, after: State) -> bool:
        """Whether marks with `enter` should make their entrance on this change."""
        return False

    def upcoming(self, state: State) -> State | None:
        """The state that is likely to come next. It is worked out while the kernel is idle."""
        return None

    # What a user calls.

    def set(self, **values: Any) -> None:
        """Move controls, by the constructor's keywords. If one is refused, none moves."""
        before = [(control, control.value) for control in self._parts.owned()]
        try:
            self._take(values)
        except CenskitError:
            for control, value in before:
                control.restore(value)
            self._adjust()
            raise
        self._refresh()

    def press(self, button: str) -> None:
        """Press a button by name, as in press("new_sample")."""
        actions = {name: c for name, c in self.controls.items() if isinstance(c, Action)}
        actions[arguments.one_of("button", button, actions)].press()

    def reset(self) -> None:
        """Go back to the starting values."""
        self.press("reset")

    @property
    def controls(self) -> dict[str, Control]:
        """The controls that apply now, by name."""
        return {control.name: control for control in self._parts.controls()}

    @property
    def state(self) -> State:
        """The current settings."""
        return State(**self._parts.values())

    @property
    def view(self) -> View:
        """The numbers on screen. Raises the reason if there are none."""
        return self._current()[1]

    @property
    def problem(self) -> str | None:
        """The explanation shown in place of the picture, if there is one."""
        self._finish()
        return None if self._error is None else str(self._error)

    @property
    def caption(self) -> str:
        self._finish()
        return self._caption

    @property
    def code(self) -> str:
        """The censkit lines that reproduce the numbers on screen."""
        return self.script(*self._current()).text()

    def figure(self) -> Any:
        """The picture as a matplotlib figure, to save with `.savefig(...)`."""
        self._finish()
        return render.figure(self._picture, self._caption)

    def close(self) -> None:
        if getattr(self, "comm", None) is not None:
            self._scheduler.cancel()
            for root in (*self.children, *(control.widget for control in self._parts.owned())):
                for widget in list(family(root)):
                    widget.close()
            self.layout.close()
        super().close()

    def uses_seed(self, used: bool) -> None:
        """For `adjust`: hide the seed and its button while nothing on screen is random."""
        self._seed.visible = self._new_sample.visible = used

    @contextmanager
    def working(self) -> Iterator[Progress]:
        """For a button's long task: shows the progress that is reported to it."""
        self._show_progress(None)
        try:
            yield self._show_progress
        finally:
            self._page.status.value = ""

    # From a change to the screen.

    def _take(self, given: dict[str, Any]) -> None:
        # One keyword may widen the range of another, so a refused one gets a second try.
        late = {}
        for part in self._parts.parts:
            for member in part.parts:  # type: ignore[attr-defined]
                mine = {name: given[name] for name in member.keywords() if name in given}
                try:
                    member.take(given)
                except CenskitError:
                    if not isinstance(member, Control):
                        raise
                    late.update(mine)
            self._adjust()
        given.update(late)
        self._parts.take(given)
        for name in given:
            arguments.one_of(f"{type(self).__name__} setting", name, self._parts.keywords())

    def _restore_start(self) -> None:
        for control in self._parts.owned():
            control.restore(control.start)

    def _adjust(self) -> None:
        self._parts.adjust()
        self.adjust()
        for control in self._parts.owned():
            control.listener = self._changed
        self._page.arrange(*(area.controls() for area in self._areas))

    def _changed(self, from_browser: bool) -> None:
        if from_browser and running_loop():
            self._unfinished = True
            self._scheduler.soon(lambda: self._refresh(live=True))
        else:
            self._refresh()

    def _refresh(self, live: bool = False) -> None:
        self._scheduler.cancel()
        began = time.perf_counter()
        if live and self._seconds > _SLOW:
            self._page.status.value = markup.progress()
        with self._explaining():
            self._adjust()
            state = self.state
            ahead, self._ahead = self._ahead, None
            if live and ahead and ahead.state == state:
                self._display(ahead)
                self._done(look_ahead=True)
                return
            view = self.compute(state)
            rough = self.is_rough(state, view)
            self._seconds = time.perf_counter() - began
            if rough and not live:
                *_, view = view, *self.refine(state, view, self._show_progress)
            self._show(state, view)
            if rough and live:
                self._show_progress(None)
                self._unfinished = True
                self._scheduler.in_background(_DRAG_PAUSE, lambda j: self._work(j, state, view))
            else:
                self._done(look_ahead=live)

    def _look_ahead(self) -> None:
        state = self._shown and self.upcoming(self._shown[0])
        with suppress(CenskitError):  # if it comes to that state, the reason is shown then
            if state and not self.is_rough(state, view := self.compute(state)):
                self._ahead = self._screen(state, view)

    def _work(self, job: Job, state: State, rough: View) -> None:
        try:
            for view in self.refine(state, rough, lambda *a: job.report(self._show_progress, *a)):
                job.report(self._show_refined, state, view)
        except Exception as error:
            job.report(self._raise, error)
        else:
            job.report(self._done)

    def _show_refined(self, state: State, view: View) -> None:
        with self._explaining():
            self._show(state, view)

    def _raise(self, error: Exception) -> None:
        with self._explaining():
            raise error

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """A refusal takes the picture's place. So does a bug, which is then raised as well."""
        try:
            yield
        except KeyboardInterrupt:
            stopped = CenskitError("The work was interrupted. Move a control to start it again.")
            self._show_problem(stopped, str(stopped), "There is nothing to draw yet.")
            raise
        except Exception as error:
            if _is_refusal(error):
                self._show_problem(error, str(error), "There is nothing to draw at these settings.")
                return
            cause = "".join(traceback.format_exception_only(error))
            self._show_problem(error, cause, "This is a fault in the code, not in your settings.")
            raise

    def _show(self, state: State, view: View) -> None:
        self._display(self._screen(state, view))

    def _screen(self, state: State, view: View) -> _Screen[View]:
        picture, caption = self.draw(state, view), self.describe(state, view)
        animate = self._shown is not None and self.animates(self._shown[0], state)
        figure = picture_html(picture, caption, animate) + markup.caption(caption)
        details = markup.details(self.tabulate(state, view), self.remarks(state, view))
        return _Screen(state, view, picture, caption, figure, details)

    def _display(self, screen: _Screen[View]) -> None:
        self._page.figure.value, self._page.details.value = screen.figure, screen.details
        self._shown, self._error = (screen.state, screen.view), None
        self._picture, self._caption = screen.picture, screen.caption
        self._show_code()

    def _show_problem(self, error: Exception, text: str, caption: str) -> None:
        self._scheduler.cancel()
        height = self._picture.height
        self._picture = Picture([Panel(explanation=text, xticks={}, yticks={})], height=height)
        self._shown, self._caption, self._error = None, caption, error
        self._page.figure.value = markup.problem(text, height) + markup.caption(caption)
        self._page.details.value = ""
        self._show_code()
        self._done()

    def _show_code(self) -> None:
        if not self._page.show_code.value:
            self._page.code.value = ""
        elif self._shown is None:
            self._page.code.value = markup.code("# There are no numbers at these settings.")
        else:
            self._page.code.value = markup.code(self.script(*self._shown).text())

    def _show_progress(self, done: float | None, total: float = 1) -> None:
        self._page.status.value = markup.progress(done, total)

    def _done(self, look_ahead: bool = False) -> None:
        self._unfinished = False
        self._page.status.value = ""
        if look_ahead:
            self._scheduler.later(_SETTLE, self._look_ahead)

    def _finish(self) -> None:
        """Code that asks what is shown gets the final answer, never a rough or an old one."""
        if self._unfinished:
            self._refresh()

    def _current(self) -> tuple[State, View]:
        self._finish()
        if self._shown is None:
            assert self._error is not None
            raise self._error.with_traceback(None) if _is_refusal(self._error) else self._error
        return self._shown

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """With a still picture, for a notebook that is read without a kernel."""
        still = io.BytesIO()
        self.figure().savefig(still, format="png", dpi=96)
        bundle = super()._repr_mimebundle_(**options)
        png = base64.b64encode(still.getvalue()).decode()
        return {**bundle, "text/plain": repr(self), "image/png": png}

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {getattr(self, '_caption', '')}"


def _is_refusal(error: Exception) -> bool:
    """Looking up a name that a result lacks is a CenskitError too, but in a widget it is a bug."""
    return isinstance(error, CenskitError) and not isinstance(error, KeyError | AttributeError)
