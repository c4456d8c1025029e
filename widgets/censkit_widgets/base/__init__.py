"""The parts that widgets are built from."""

from censkit_widgets.base.controls import Action, Choice, Control, Group, Toggle
from censkit_widgets.base.explorer import Explorer
from censkit_widgets.base.hooks import Progress, State
from censkit_widgets.base.marked import Marked
from censkit_widgets.base.methods import (
    MethodPicker,
    estimate_code,
    fit_each,
    grouped,
)
from censkit_widgets.base.model_explorer import ModelExplorer
from censkit_widgets.base.model_picker import ModelPicker
from censkit_widgets.base.player import Player, step_before
from censkit_widgets.base.scenario import (
    DataSource,
    DesignControls,
    Scenario,
    sample_of,
    setup_code,
)
from censkit_widgets.base.script import (
    Script,
    design_code,
    model_code,
    removals_code,
    rules_code,
    sample_code,
)
from censkit_widgets.base.sliders import Count, Slider
from censkit_widgets.base.staging import Outline, Question
from censkit_widgets.base.studying import ResumableStudy

__all__ = [
    "Action",
    "Choice",
    "Control",
    "Count",
    "DataSource",
    "DesignControls",
    "Explorer",
    "Group",
    "Marked",
    "MethodPicker",
    "ModelExplorer",
    "ModelPicker",
    "Outline",
    "Player",
    "Progress",
    "Question",
    "ResumableStudy",
    "Scenario",
    "Script",
    "Slider",
    "State",
    "Toggle",
    "design_code",
    "estimate_code",
    "fit_each",
    "grouped",
    "model_code",
    "removals_code",
    "rules_code",
    "sample_code",
    "sample_of",
    "setup_code",
    "step_before",
]
