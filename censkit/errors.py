"""Everything censkit refuses raises one of these, with the cause and a remedy."""


class CenskitError(ValueError):
    """The input, or what was asked of it, is something censkit cannot accept."""


class NoEstimateError(CenskitError):
    """The data are valid, but this estimate does not exist for them."""


class ConvergenceError(CenskitError):
    """A numerical method stopped short of its answer, so no answer is given."""


class UnknownParameterError(CenskitError, AttributeError):
    """A parameter that was left to be estimated is needed as a number."""
