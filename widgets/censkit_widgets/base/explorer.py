"""What every widget shares: controls give a state, the state a view, and the view a picture."""

from __future__ import annotations

import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from censkit import CenskitError, arguments
from censkit.drawing import Panel, Picture, render
from censkit_widgets.base import wire
from censkit_widgets.base.controls import Action, Control, Group, Held, Part, Seed, take_keywords
from censkit_widgets.base.director import TRANSPORT, Director
from censkit_widgets.base.hooks import Hooks, Progress, State, View
from censkit_widgets.base.lookahead import Lookahead
from censkit_widgets.base.page import Page, family
from censkit_widgets.base.player import Player
from censkit_widgets.base.scheduler import Job, Scheduler, running_loop
from censkit_widgets.base.screen import Screen, packed
from censkit_widgets.base.staging import Staging
from censkit_widgets.base.still import still
from censkit_widgets.base.versions import VBox

_DRAG_PAUSE = 0.2  # seconds of stillness before heavy work starts
_SLOW = 0.3  # after a redraw this slow, the next one announces itself
FILMING = 2.0  # seconds that a cell spends on its film, before leaving the rest to the background
_NOTHING = "There is nothing to draw at these settings."


class Explorer(VBox, Hooks[View]):
    """Runs a widget whose `Hooks` a subclass has written.

    A change made by code is worked out in full before the call returns, so the next line sees it
    and any exception reaches the caller. A change made in the browser is drawn once the events
    behind it have been read, and refined in the background.
    """

    def __init__(
        self,
        parts: Sequence[Part],
        start: dict[str, Any],
        *,
        toolbar: Sequence[Part] = (),
        player: Player | None = None,
    ) -> None:
        self._scheduler, self._player = Scheduler(), player
        self._staging = Staging(self.outline, type(self).question is not Hooks.question)
        self._page = Page(self, Screen(self._touched), self._show_code, self._stop)
        self._director = Director(self._page.screen, self._staging, player)
        self._seed = Seed()
        self._new_sample = Action("new_sample", "New sample", self._seed.advance, icon="random")
        reset = Action("reset", "Reset", self._restore_start, icon="undo")
        footer = Group([self._seed, self._new_sample, reset])
        self._areas = Group(toolbar), Group([*parts, self._staging]), footer
        self._parts = Group([self._areas[1], self._areas[0], Group(filter(None, [player])), footer])
        self._ahead = Lookahead(self._parts, self._align, self._frame_now, self._page.screen.send)
        self._shown: tuple[State, View] | None = None
        self._picture = Picture([Panel()])
        self._caption = ""
        self._error: Exception | None = None
        self._unfinished = self._stale = self._displayed = False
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
        self._changed(from_browser=False)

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
            self._ahead.cancel()
            for root in (*self.children, *(control.widget for control in self._parts.owned())):
                for widget in list(family(root)):
                    widget.close()
            self.layout.close()
        super().close()

    def uses_seed(self, used: bool) -> None:
        """For `adjust`: hide the seed and its button while nothing on screen is random."""
        self._seed.visible = self._new_sample.visible = used

    def withhold(self, *names: str) -> None:
        """For `adjust`: the panels and layers of `outline` that do not apply now."""
        self._staging.withhold(names)

    @contextmanager
    def working(self) -> Iterator[Progress]:
        """For a button's long task: shows the progress that is reported to it."""
        self._page.show_progress(None)
        try:
            yield self._page.show_progress
        finally:
            self._page.clear_progress()

    # From a change to the screen.

    def _take(self, given: dict[str, Any]) -> None:
        take_keywords(self._parts, given, self._adjust)
        for name in given:
            arguments.one_of(f"{type(self).__name__} setting", name, self._parts.keywords())
        names = [c.name for c in self._parts.owned() if not isinstance(c, Held)]
        for name in self._staging.front.value or ():
            arguments.one_of("control", name, [*names, "code", *TRANSPORT * bool(self._player)])

    def _restore_start(self) -> None:
        for control in self._parts.owned():
            control.restore(control.start)
        if self._player:
            self._player.playing = False
        self._director.overrule()

    def _align(self) -> None:
        self._parts.adjust()
        self.adjust()

    def _adjust(self) -> None:
        self._align()
        for control in self._parts.owned():
            control.listener = self._changed
        toolbar, controls, footer = (area.controls() for area in self._areas)
        self._page.arrange(toolbar, controls, footer, self._staging.front.value)

    def _changed(self, from_browser: bool) -> None:
        self._director.reel.discard()
        self._redraw(from_browser)

    def _touched(self, message: wire.Data) -> None:
        """A handle, a guess or the clock has moved in the page."""
        name = message["control"]
        try:
            self._touchable()[name].touch(message["value"], message.get("item"))
        except (CenskitError, KeyError):  # the page was still showing other settings
            self._director.overrule()
            return self._redraw(from_browser=True)
        if name not in ("step", "prediction"):
            return self._changed(from_browser=True)
        if self._player:
            self._player.playing = message.get("playing", False)
        self._director.heard()
        self._stale = True  # the page has the frame already, so it is drawn here only at need
        if message.get("redraw", True) or self._page.show_code.value:
            self._redraw(from_browser=True)

    def _touchable(self) -> dict[str, Control]:
        every = [*self._parts.controls(), self._staging.prediction]
        return {c.name: c for c in every if c.visible or isinstance(c, Held)}

    def _redraw(self, from_browser: bool) -> None:
        self._ahead.noticed()
        if from_browser and running_loop():
            self._unfinished = True
            self._scheduler.soon(lambda: self._refresh(live=True))
        else:
            self._refresh()

    def _refresh(self, live: bool = False) -> None:
        self._scheduler.cancel()
        began, self._stale = time.perf_counter(), False
        if live and self._seconds > _SLOW:
            self._page.show_progress()
        with self._explaining():
            self._adjust()
            state = self.state
            view = self.compute(state)
            rough = self.is_rough(state, view)
            self._seconds = time.perf_counter() - began
            if rough and not live:
                *_, view = view, *self.refine(state, view, self._page.show_progress)
            self._show(state, view)
            self._ahead.settled(time.perf_counter() - began if live else None)
            if rough and live:
                self._unfinished = True
                self._in_background(state, view)
            else:
                self._done()
                self._film(state, at_once=self._displayed and not live)

    def _film(self, state: State, at_once: bool) -> None:
        """A cell makes its film before it ends, so that it plays while the next cell runs."""
        deadline, reel, steps = time.monotonic() + FILMING, self._director.reel, self._steps()
        for step in reel.lacking(steps) if at_once else ():
            if time.monotonic() < deadline:
                reel.add(step, self._frame_at(state, step, self._touchable()), steps)
        if reel.lacking(steps) and running_loop():
            self._in_background(state, None)

    def _steps(self) -> Sequence[int]:
        return self._player.steps if self._player else ()

    def _frame_now(self) -> wire.Data:
        state = self.state
        return self.compose(state, self.compute(state), self._touchable()).frame

    def _frame_at(self, state: State, step: int, controls: dict[str, Control]) -> str:
        then = State(**{**vars(state), "step": step})
        try:
            view = self.compute_in_full(then, lambda *_: None)
            return packed(self.compose(then, view, controls).frame)
        except CenskitError as error:
            if not _is_refusal(error):
                raise
            return packed(wire.problem(str(error), _NOTHING, self._picture.height))

    def _in_background(self, state: State, rough: View | None) -> None:
        """Refine the rough view, if there is one, and then make the film."""
        reel, steps, controls = self._director.reel, self._steps(), self._touchable()
        lacking, show_progress = reel.lacking(steps), self._page.show_progress

        def work(job: Job) -> Iterator[None]:
            try:
                if rough is not None:
                    job.report(show_progress)
                    yield
                    for view in job.in_turns(partial(self.refine, state, rough), show_progress):
                        if view is not None:
                            job.report(self._show_refined, state, view)
                        yield
                    job.report(self._done)
                began = time.monotonic()
                for done, step in enumerate(lacking):
                    if time.monotonic() - began > 2 * _SLOW:
                        job.report(show_progress, done, len(lacking))
                    job.report(reel.add, step, self._frame_at(state, step, controls), steps)
                    yield
                job.report(self._done)
            except Exception as error:
                job.report(self._raise, error)

        self._scheduler.in_background(_DRAG_PAUSE, work)

    def _stop(self) -> None:
        stopped = CenskitError("The work was stopped. Move a control to start it again.")
        self._show_problem(stopped, str(stopped), "There is nothing to draw yet.")
        self._stale = True  # code that asks for the answer still gets it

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
                self._show_problem(error, str(error), _NOTHING)
                return
            cause = "".join(traceback.format_exception_only(error))
            self._show_problem(error, cause, "This is a fault in the code, not in your settings.")
            raise

    def _show(self, state: State, view: View) -> None:
        controls, staging = self._touchable(), self._staging
        picture, caption, frame = self.compose(state, view, controls)
        question, veiled = self.question(state, view) if staging.predict.value else None, None
        if question and staging.prediction.value is None:
            picture, caption = question.veil(picture), question.prompt
            veiled = wire.frame(picture, caption, controls)
        self._director.show(frame, question, veiled)
        self._shown, self._error = (state, view), None
        self._picture, self._caption = picture, caption
        self._show_code()

    def _show_problem(self, error: Exception, text: str, caption: str) -> None:
        self._scheduler.cancel()
        height = self._picture.height
        self._picture = Picture([Panel(explanation=text, xticks={}, yticks={})], height=height)
        self._shown, self._caption, self._error = None, caption, error
        self._director.reel.discard()
        self._director.show(wire.problem(text, caption, height), None, None)
        self._show_code()
        self._done()

    def _show_code(self) -> None:
        if not self._page.show_code.value:
            self._page.write_code("")
        elif self._shown is None:
            self._page.write_code("# There are no numbers at these settings.")
        else:
            self._page.write_code(self.script(*self._shown).text())

    def _done(self) -> None:
        self._unfinished = False
        self._page.clear_progress()

    def _finish(self) -> None:
        """Code that asks what is shown gets the final answer, never a rough or an old one."""
        if self._unfinished or self._stale:
            self._refresh()

    def _current(self) -> tuple[State, View]:
        self._finish()
        if self._shown is None:
            assert self._error is not None
            raise self._error.with_traceback(None) if _is_refusal(self._error) else self._error
        return self._shown

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """With a still picture, for a notebook that is read without a kernel."""
        self._finish()
        picture, caption = self._picture, self._caption
        if self._shown:
            picture, caption = self.compose_still(*self._shown, max(self._steps(), default=0))
            self._film(self._shown[0], at_once=True)
        self._displayed = True
        bundle = super()._repr_mimebundle_(**options)
        return {**bundle, "text/plain": repr(self), **still(picture, caption)}

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {getattr(self, '_caption', '')}"


def _is_refusal(error: Exception) -> bool:
    """Looking up a name that a result lacks is a CenskitError too, but in a widget it is a bug."""
    return isinstance(error, CenskitError) and not isinstance(error, KeyError | AttributeError)
