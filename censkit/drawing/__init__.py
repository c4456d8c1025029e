"""The one drawing layer: pictures as plain data, and their look. Plots and widgets both use it."""

from censkit.display import Card, escape
from censkit.drawing import panels, render
from censkit.drawing.live import SWITCH, Cue, Grip, Handle, Target
from censkit.drawing.scene import FONT, LETTER, WIDTH, Frame, Mark, Panel, Picture
from censkit.drawing.style import COLOURS, ESTIMATORS, Style, number, style_of
from censkit.drawing.ticks import Limits, round_up, ticks, widened
from censkit.samples.sample import sample_card
