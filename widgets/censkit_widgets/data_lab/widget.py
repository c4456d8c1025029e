"""The DataLab widget."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import censkit as ck
from censkit import arguments
from censkit.drawing import ESTIMATORS, Card, Picture, escape
from censkit_widgets.base import (
    Action,
    Choice,
    Explorer,
    MethodPicker,
    Progress,
    Script,
    Slider,
    State,
    fit_each,
)
from censkit_widgets.data_lab import pictures, report, saving
from censkit_widgets.data_lab.analysis import Analysis, Analyst, sample_of
from censkit_widgets.data_lab.choices import Censoring, Models
from censkit_widgets.data_lab.inputs import Notice
from censkit_widgets.data_lab.intake import Intake

if TYPE_CHECKING:
    from censkit.files.problems import Option

_STAGES = {
    "data": "1 Check the data",
    "rank": "2 Rank the models",
    "compare": "3 Compare estimators",
    "check": "4 Check the fit",
}


class _Parameter(Choice):
    """Code may name a parameter before the ranking has said which model is on show."""

    def __init__(self, models: Models) -> None:
        self._models = models
        super().__init__("parameter", "Parameter", "shape", {"shape": "shape"})

    def check(self, value: Any) -> Any:
        return arguments.one_of("parameter", value, self._models.parameters)


class DataLab(Explorer[Analysis]):
    """Upload, paste or choose data; check how they were read; then rank, compare and check fits.

    Keywords, which `.set(...)` takes too:

    - `sample`: a Sample, a data set's name, or anything that `ck.read` takes.
    - `read`: keywords for `ck.read`, as in {"failed": 1}.
    - `stage`: "data", "rank", "compare" or "check".
    - `models`: those to rank. `model`: the one to compare and check, or "best".
    - `m`, `rule` ("binomial", "uniform", "last" or "first"), `p`, `seed`: censor a complete sample.
    - `parameter`, `methods` and `level`: the comparison.
    """

    def __init__(self, sample: Any = None, **start: Any) -> None:
        self._stage = Choice("stage", "Step", "rank", _STAGES, buttons=True)
        self._stage.widget.add_class("ck-steps")
        self._censoring, self._models, self._analyst = Censoring(), Models(), Analyst()
        self._intake = Intake("fluid_complete", self._arrived)
        self._arrived(False)
        self._parameter = _Parameter(self._models)
        self._confirm = Action("confirm", "Yes: rank the models", self._go_on, icon="check")
        self._save = Action("save", "Save results", self._offer_files, icon="download")
        self._saved, self._saved_state = Notice("saved", "Saved files"), State()
        self._level = Slider(
            "level", "Interval level", 0.95, 0.5, 0.99, check=arguments.level, main=False
        )
        self._methods = MethodPicker(list(ESTIMATORS))
        parts = [self._intake, self._models, self._parameter, self._censoring]
        parts += [self._level, self._methods]
        top = [self._intake.top, self._stage, self._confirm, self._save, self._saved]
        super().__init__(parts, {"sample": sample, **start}, toolbar=top)
        self._page.lead_with_toolbar()  # the data come before their picture
        self.children = self._page.children
        self._adjust()
        self.add_class("ck-lab")

    @property
    def original(self) -> ck.Sample:
        """The data as they were read, before any censoring here."""
        return sample_of(State(reading=self._intake.reading, censored=False))

    @property
    def sample(self) -> ck.Sample:
        """The data that are analysed."""
        return sample_of(self.state)

    @property
    def choices(self) -> tuple[Option, ...]:
        """The ways to read on, as (keyword, value, meaning), for a question or a warning."""
        return self._intake.reading.options or self._intake.reading.remedies

    @property
    def ranking(self) -> Any:
        """The table of `ck.rank`."""
        return self._analyst.ranked(self.sample, self.state.models).table.copy()

    @property
    def model(self) -> ck.Model:
        """The model that is compared and checked, with its parameters left to be estimated."""
        state = self.state
        chosen = (
            [state.model] if state.model else self._analyst.ranked(self.sample, state.models).fitted
        )
        if not chosen:
            raise ck.NoEstimateError("No model has an estimate here. `.ranking` gives the reasons.")
        return chosen[0]  # type: ignore[no-any-return]

    @property
    def table(self) -> Any:
        """The table of `ck.compare`, for `model`."""
        state = self.state
        return self._analyst.compared(self.sample, self.model, state.methods, state.level).copy()

    @property
    def fits(self) -> dict[str, Any]:
        """Each method's fit or posterior for `model`, where it has one."""
        return fit_each(self.sample, self.model, self.state.methods)[0]

    def answer(self, **keywords: Any) -> None:
        """Settle how the data are read, with keywords of `ck.read`, as in answer(failed=1)."""
        self.set(read=keywords)

    def save(self, folder: str | os.PathLike[str] = ".") -> list[Path]:
        """Write the tables, the sample and the figure to a new folder inside `folder`."""
        return saving.write(self._files(), folder, self.sample.name)

    def adjust(self) -> None:
        sample, stage = self._intake.reading.sample, self._stage.value
        self._censoring.follow(sample)
        self._intake.show(correcting=stage == "data")
        has_data = self._stage.visible = sample is not None
        self._models.menu.visible = self._save.visible = has_data and stage != "data"
        self._confirm.visible = has_data and stage == "data"
        for control in (self._parameter, self._level, *self._methods.controls()):
            control.visible = has_data and stage == "compare"
        self.uses_seed(has_data and (self._censoring.is_on or stage == "check"))
        self._saved.visible = self._saved_state == self.state  # no links to other settings' files
        if not self._saved.visible:
            self._saved.show("")
            self._saved_state = State()

    def compute(self, state: State) -> Analysis:
        return self._analyst.analyse(state, in_full=False)

    def is_rough(self, state: State, view: Analysis) -> bool:
        return not view.is_final

    def refine(self, state: State, view: Analysis, progress: Progress) -> Iterator[Analysis]:
        yield self._analyst.analyse(state, in_full=True)

    def draw(self, state: State, view: Analysis) -> Picture:
        if view.model and view.is_final and state.stage == "compare":
            # Which model is best is known only now, and with it the parameters to choose from.
            self._parameter.offer({name: name for name in view.model.free})
        return pictures.picture(state, view)

    def describe(self, state: State, view: Analysis) -> str:
        return report.caption(state, view)

    def tabulate(self, state: State, view: Analysis) -> Card | None:
        return report.card(state, view)

    def remarks(self, state: State, view: Analysis) -> Sequence[str]:
        return report.remarks(state, view)

    def script(self, state: State, view: Analysis) -> Script:
        return report.script(state, view)

    def _show_problem(self, error: Exception, text: str, caption: str) -> None:
        reading = self._intake.reading
        if reading.sample is None and text == reading.cause:
            mend = "Mend the data and hand them in again, or say below how to read them."
            caption = "Choose an answer below: nothing is guessed." if reading.options else mend
            if any(option.keyword == "closing_date" for option in reading.options):
                caption = "Type the date below, or choose an answer: nothing is guessed."
        super()._show_problem(error, text, caption)

    def _arrived(self, was_read: bool) -> None:
        self._censoring.start_on(self._intake.reading.sample)
        if was_read:
            self._stage.value = "data"

    def _go_on(self) -> None:
        self._stage.value = "rank"

    def _files(self) -> dict[str, bytes]:
        tables = {"ranking": self.ranking}
        if self.state.methods and (self.state.model or tables["ranking"]["aic"].notna().any()):
            tables["estimates"] = self.table
            tables["estimates"].insert(0, "model", repr(self.model))
        return saving.result_files(self.sample, tables, self.figure())

    def _offer_files(self) -> None:
        try:
            with self.working():
                files, name = self._files(), self.sample.name
        except ck.CenskitError as error:
            message = escape(f"Nothing was saved. {error}")
        else:
            try:
                where = f"Saved in the folder {saving.write(files, '.', name)[0].parent}."
            except ck.CenskitError:
                where = "The notebook's folder cannot be written to."
            message = f"{escape(where)} Download to your computer: {saving.links(files, name)}"
        self._saved.show(message)
        self._saved_state = self.state
