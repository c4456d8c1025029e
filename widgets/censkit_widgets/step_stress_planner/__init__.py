"""When to raise the stress in an accelerated life test."""

from censkit_widgets.step_stress_planner.widget import StepStressPlanner

__all__ = ["StepStressPlanner"]
