"""Checks for the lesson on pivots and the bootstrap."""

from functools import partial

import numpy as np
from scipy.optimize import brentq
from scipy.stats import chi2

import censkit as ck
from censkit.classroom import Function, Value, exercise
from censkit.classroom.compound import AnyOf

_TAILS = np.array([0.025, 0.975])


@exercise(rebuilds=["interval", "survival"])
def survival_interval(sample: ck.Sample) -> Value:
    m, total = sample.m, np.sum((sample.removals + 1) * sample.times)

    def rates(freedom: int = 2 * m, tail: float = 0.05, time: float = total) -> np.ndarray:
        return chi2.ppf([tail, 1 - tail], freedom) / (2 * time)

    def chances(ends: np.ndarray) -> np.ndarray:
        return np.exp(-5 * ends[::-1])

    right = chances(rates())
    return Value(
        right,
        {
            "That is the interval for the rate. Now turn each end into S(5).": rates(),
            "The ends change places: the highest rate gives the least chance.": right[::-1],
            "That is the chance of failing by 5 hours. We want that of lasting.": 1 - right[::-1],
            "That is a 95% interval. For 90%, leave out 5% on each side.": (
                chances(rates(tail=0.025))
            ),
            "You left out 10% on each side, which gives an 80% interval.": chances(rates(tail=0.1)),
            "Each failure brings 2 degrees of freedom, so there are 2m.": chances(rates(m)),
            "The degrees of freedom count the failures, not the units.": (
                chances(rates(2 * sample.n))
            ),
            "Those are the fluid's degrees of freedom. Your test has its own m.": (
                chances(rates(16))
            ),
            "The pivot is 2λT, so divide by 2T.": chances(2 * rates()),
            "You left the withdrawn units out of the total time on test.": (
                chances(rates(time=sample.times.sum()))
            ),
        },
        praise="That matches `survival(5, level=0.9)` on an exponential fit.",
        rtol=5e-4,
    )


def _of_spacings(spacings: np.ndarray) -> float:
    sums = np.cumsum(spacings)
    return float(2 * np.log(sums[-1] / sums).sum())


def _pivot(shape: float, x: np.ndarray, g: np.ndarray) -> float:
    return _of_spacings(g * np.diff(x**shape, prepend=0))


@exercise(rebuilds=["Pivots"])
def shape_pivot(sample: ck.Sample) -> Function:
    x, g = np.array(sample.times), np.array(sample.at_risk)

    def without_sums(shape: float, x: np.ndarray, g: np.ndarray) -> float:
        spacings = g * np.diff(x**shape, prepend=0)
        return float(2 * np.log(spacings[-1] / spacings).sum())

    return Function(
        _pivot,
        {
            "Multiply each difference by the number at risk, `g`.": (
                lambda k, x, g: _pivot(k, x, 0 * g + 1)
            ),
            "Raise the times to the power first, and take the differences afterwards.": (
                lambda k, x, g: _of_spacings(g * np.diff(x, prepend=0) ** k)
            ),
            "A spacing uses the difference between one H and the one before.": (
                lambda k, x, g: _of_spacings(g * x**k)
            ),
            "You lost the first spacing, which starts from H(0) = 0.": (
                lambda k, x, g: _of_spacings(g[1:] * np.diff(x**k))
            ),
            "The ratios are of the running sums G, not of the spacings W.": without_sums,
            "The shape must be the power of the times: H is x to that power.": (
                lambda k, x, g: _pivot(1, x, g)
            ),
            "You left out the factor 2.": lambda k, x, g: _pivot(k, x, g) / 2,
            "Each ratio is below 1, so its log is negative. Q has a minus sign in front.": (
                lambda k, x, g: -_pivot(k, x, g)
            ),
        },
        at=[(2.0, x, g), (0.6, x, g), (1.5, 60 * x[:5], g[:5])],
        praise="It needs no scale, and it is the same in any unit of time.",
    )


@exercise(rebuilds=["interval", "Pivots"])
def shape_interval(sample: ck.Sample) -> Value:
    x, m = sample.times / sample.times[-1], sample.m

    def inverted(freedom: int, tails: np.ndarray = _TAILS) -> list[float]:
        def gap(shape: float, cut: float) -> float:
            return _pivot(shape, x, sample.at_risk) - cut

        # Q is at least 2 log(G_m / G_1), so it has passed every cut by this shape.
        beyond = -60 / np.log(x[0])
        return [brentq(gap, 1e-6, beyond, args=(cut,)) for cut in chi2.ppf(tails, freedom)]

    return Value(
        inverted(2 * m - 2),
        {
            "Q has m − 1 terms, not m. Count the degrees of freedom again.": inverted(2 * m),
            "Each of the m − 1 terms brings 2 degrees of freedom, not 1.": inverted(m - 1),
            "That is a 90% interval. Leave out 2.5% on each side.": (
                inverted(2 * m - 2, np.array([0.05, 0.95]))
            ),
            "Those are the two cuts for Q. Find the shapes at which Q reaches them.": (
                chi2.ppf(_TAILS, 2 * m - 2)
            ),
            "Those are the ends of the whole grid. Keep the shapes with Q between the cuts.": (
                (0.1, 30)
            ),
        },
        praise="That recipe catches the true shape in exactly 95% of tests.",
        rtol=2.5e-3,  # a step of the lesson's grid
    )


def _points(repeats: np.ndarray, tails: np.ndarray = _TAILS) -> np.ndarray:
    return np.quantile(repeats, tails, axis=-1)


def _inverted_ratio(
    estimate: float | np.ndarray, repeats: np.ndarray, tails: np.ndarray = _TAILS
) -> np.ndarray:
    return estimate**2 / _points(repeats, tails)[::-1]


@exercise(rebuilds=["interval"])
def bootstrap_interval(estimate: float, repeats: np.ndarray) -> Function:
    return Function(
        _inverted_ratio,
        {
            "That is the percentile interval, which doubles the bias. Solve for the true shape.": (
                lambda k, repeats: _points(repeats)
            ),
            "The ends change places: dividing by the larger ratio gives the lower end.": (
                lambda k, repeats: _inverted_ratio(k, repeats)[::-1]
            ),
            "You inverted the difference from the truth. The pivot is the ratio to it.": (
                lambda k, repeats: 2 * k - _points(repeats)[::-1]
            ),
            "Those are the two points of the ratio. Now solve for the true shape.": (
                lambda k, repeats: _points(repeats) / k
            ),
            "Divide the repeats by the estimate first, to make them ratios.": (
                lambda k, repeats: _inverted_ratio(k, repeats) / k
            ),
            "That is a 90% interval. Leave out 2.5% on each side.": (
                partial(_inverted_ratio, tails=np.array([0.05, 0.95]))
            ),
        },
        at=[(estimate, np.array(repeats)), (3 * estimate, 2.5 * np.array(repeats))],
        praise="Your interval leans against the bias, where the percentile interval leans with it.",
        rtol=0.01,  # quantiles have several definitions
    )


@exercise(rebuilds=["interval", "study"])
def own_coverage(estimates: np.ndarray, repeats: np.ndarray, truth: float) -> AnyOf:
    tests, each = repeats.shape

    def covering(ends: np.ndarray) -> int:
        return int(np.sum((ends[0] <= truth) & (truth <= ends[1])))

    def with_error(count: int, tosses: int = tests) -> tuple[float, float]:
        share = count / tests
        return share, np.sqrt(share * (1 - share) / tosses)

    usual = _inverted_ratio(estimates, repeats)
    others = {
        "That is the percentile interval's coverage. Use your own function.": _points(repeats),
        "These tests come from `other`, whose true shape is not 2.": usual * truth / 2,
        "Check both ends: an interval can miss on either side.": usual * [[0], [1]],
        "Check the upper end too: an interval can lie below the truth.": usual * [[1], [np.inf]],
    }

    def expected(count: int) -> Value:
        share, error = with_error(count)
        mistakes = {
            "Give shares from 0 to 1, not percentages.": (100 * share, 100 * error),
            "That is the share that miss. Coverage is the share that do not.": (1 - share, error),
            "The coverage is right. Its error is the square root of what you gave.": (
                (share, error**2)
            ),
            "The coverage is right. Each test is one toss, so R counts tests, not repeats.": (
                with_error(count, each)
            ),
            "The coverage is right, but that error is for one toss. Divide it by √R.": (
                with_error(count, 1)
            ),
        }
        mistakes |= {message: with_error(covering(ends)) for message, ends in others.items()}
        gap = abs(share - 0.95) / with_error(round(0.95 * tests))[1]
        praise = f"That is {gap:.1f} Monte Carlo errors from the promised 0.95."
        return Value((share, error), mistakes, praise=praise, atol=2e-5)

    def either_error(count: int) -> list[Value]:
        """The error may also be worked out at the promised coverage, or with R − 1."""
        found = expected(count)
        errors = np.sqrt(0.95 * 0.05 / tests), with_error(count, tests - 1)[1]
        return [found, *(Value((count / tests, e), {}, praise=found.praise) for e in errors)]

    # Another definition of a quantile moves each end by up to one repeat.
    nudge = np.array([1, -1]) / each
    fewest, most = (
        covering(_inverted_ratio(estimates, repeats, _TAILS + way * nudge)) for way in (1, -1)
    )
    counts = dict.fromkeys([covering(usual), *range(fewest, most + 1)])
    return AnyOf([option for count in counts for option in either_error(count)])
