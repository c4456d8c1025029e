"""The parts that widgets are built from."""

from censkit_widgets.base.controls import Action, Choice, Control, Count, Group, Slider, Toggle
from censkit_widgets.base.explorer import Explorer, Progress, State
from censkit_widgets.base.methods import (
    MethodPicker,
    estimate_code,
    fit_each,
    grouped,
)
from censkit_widgets.base.model_explorer import ModelExplorer
from censkit_widgets.base.model_picker import ModelPicker
from censkit_widgets.base.player import Player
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
    sample_code,
)

__all__ = [
    "Action",
    "Choice",
    "Control",
    "Count",
    "DataSource",
    "DesignControls",
    "Explorer",
    "Group",
    "MethodPicker",
    "ModelExplorer",
    "ModelPicker",
    "Player",
    "Progress",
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
    "sample_code",
    "sample_of",
    "setup_code",
]
