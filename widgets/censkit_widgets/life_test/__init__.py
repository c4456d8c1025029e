"""Watch a life test unfold."""

from censkit_widgets.life_test.widget import LifeTest

__all__ = ["LifeTest"]
