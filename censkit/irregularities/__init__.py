"""Where a model breaks the usual theory: a support that moves, or a likelihood with no peak."""
