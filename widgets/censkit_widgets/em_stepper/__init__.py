"""EM, one half-step at a time."""

from censkit_widgets.em_stepper.widget import EMStepper

__all__ = ["EMStepper"]
