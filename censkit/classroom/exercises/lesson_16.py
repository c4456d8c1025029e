"""Checks for the lesson on tests with a deadline."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.stats import chi2

import censkit as ck
from censkit.classroom import Choice, Value, exercise
from censkit.classroom.compound import InParts


def _carry_out(
    lives: np.ndarray, scheme: Sequence[int], deadline: float
) -> tuple[list[float], int]:
    """The failure times, and the units left. Those that are first in `lives` are withdrawn."""
    running, times = list(lives), []
    for removals in scheme:
        if not running or min(running) > deadline:
            break
        times.append(min(running))
        running.remove(times[-1])
        running = running[removals:]
    return times, len(running)


@exercise(rebuilds=["run_test", "censor"])
def by_hand(lives: np.ndarray, scheme: Sequence[int], deadline: float) -> InParts:
    lives = np.asarray(lives)
    times, left = _carry_out(lives, scheme, deadline)
    seen = {
        "Some of those units had been withdrawn, so nobody saw them fail.": (
            np.sort(lives[lives <= deadline])
        ),
        "You went on past the deadline. The test stops there, with or without m failures.": (
            _carry_out(lives, scheme, np.inf)[0]
        ),
        "Withdraw the working units with the lowest numbers, not the highest.": (
            _carry_out(lives[::-1], scheme, deadline)[0]
        ),
        "Those are the units' numbers. Give the times at which they failed.": (
            [list(lives).index(time) + 1 for time in times]
        ),
    }
    running = {
        "The units that were withdrawn earlier are no longer running.": len(lives) - len(times),
        "Some of the units that outlive the deadline had been withdrawn before it.": (
            np.sum(lives > deadline)
        ),
        "That is how many failures the test still lacked. Count the units on test.": (
            len(scheme) - len(times)
        ),
    }
    return InParts(
        {"failure_times": Value(times, seen), "still_running": Value(left, running)},
        praise="Every unit is accounted for: failed, withdrawn, or running at the deadline.",
    )


@exercise(rebuilds=["fit", "estimates", "loglik", "loglik_shares", "compare"])
def deadline_mle(sample: ck.Sample) -> InParts:
    x, r, d = sample.times, sample.removals, sample.m
    left, late = sample.censored_counts.sum(), sample.censored_counts @ sample.censored_times
    early, rate = (r + 1) @ x, 0.1
    term = {
        "That is the term of one unit. Every unit that was still running adds it.": (
            -rate * late / max(left, 1)
        ),
        "Those units did not fail at the deadline. They outlived it, so they get S, not f.": (
            left * np.log(rate) - rate * late
        ),
        "That is their factor in the likelihood. Take its log.": np.exp(-rate * late),
        "They are known to have lasted to the deadline, not only to the last failure.": (
            -rate * left * x[-1]
        ),
    }
    estimate = {
        "You left out the units that were running at the deadline. Their time counts.": d / early,
        "Count the failures that were seen, not the m that were planned.": (
            (sample.planned_failures or d) / (early + late)
        ),
        "You left out the time of the units that were withdrawn at failures.": d / (x.sum() + late),
        "The last units ran to the deadline, not only to the last failure.": (
            d / (early + left * x[-1])
        ),
        "The units at the deadline add to the time, but not to the failures.": (
            (d + left) / (early + late)
        ),
    }
    return InParts(
        {
            "extra_term": Value(-rate * late, term),
            "rate_hat": Value(ck.fit(sample, ck.Exponential()).estimates["rate"], estimate),
        },
        praise="It is still failures divided by the total time on test, as `ck.fit` finds.",
    )


@exercise
def no_failure(units: int, hours: float, goal: float) -> InParts:
    def bounds(hazard: float, count: int = units) -> tuple[float, float]:
        return count * hours / hazard, hazard * goal / count

    right = bounds(-np.log(0.05))
    mistakes = {
        "That is for one unit. All of them must survive, so raise S to the power `units`.": (
            bounds(-np.log(0.05), 1)
        ),
        "You set the chance of no failure to 95%. The bound is where it falls to 5%.": (
            bounds(-np.log(0.95))
        ),
        "This bound has one side only, so all of the 5% goes there, not 2.5%.": (
            bounds(-np.log(0.025))
        ),
        "That would be so if one unit had failed. Start from the chance that none does.": bounds(1),
    }
    for_mean, for_hours = ({say: made[i] for say, made in mistakes.items()} for i in (0, 1))
    for_hours["Those are the extra hours. Add those that each unit has run."] = right[1] - hours
    # The tolerance lets 3 stand for -log(0.05), also in an answer that is then rounded.
    parts = {
        "shortest_mean": Value(right[0], for_mean, rtol=2e-3),
        "hours_needed": Value(right[1], for_hours, rtol=2e-3),
    }
    return InParts(parts, praise="No failure is still evidence, in proportion to the time on test.")


@exercise(rebuilds=["study", "lows", "highs"])
def misses(failures: np.ndarray, total_time: np.ndarray) -> Value:
    def shares(freedom: Any, factor: float = 2, tail: float = 0.025) -> tuple[float, float]:
        place = chi2.cdf(factor * 0.1 * total_time, freedom)
        return np.mean(place > 1 - tail), np.mean(place < tail)

    right = shares(2 * failures)
    return Value(
        right,
        {
            "The two are swapped. An interval is too low when its upper end is below 0.1.": (
                right[::-1]
            ),
            "You compared the wrong ends. An interval is too low only if `high` is below 0.1.": (
                1 - right[1],
                1 - right[0],
            ),
            "Use the failures that each test saw, not the 8 that were planned.": shares(16),
            "The degrees of freedom are twice the number of failures.": shares(failures),
            "The pivot is 2λT, so divide each quantile by 2T.": shares(2 * failures, 1),
            "That is a 90% interval. Leave 2.5% in each tail.": shares(2 * failures, tail=0.05),
            "Those are counts. Divide by the number of tests.": np.multiply(right, len(failures)),
            "Those are percentages. Give shares, between 0 and 1.": np.multiply(right, 100),
        },
        praise="An exact interval would miss 0.025 of the time on each side.",
    )


@exercise
def best_rule(rules: Any, client: Mapping[str, float]) -> InParts:
    units = client["unit_price"] * rules["units"]
    costs = units + client["day_price"] * rules["mean_days"]
    slow = rules["days_95"] > client["days"]
    vague = rules["mean_failures"] ** -0.5 > client["relative_error"]
    best = costs[~slow & ~vague].idxmin()

    def fault(name: str) -> str:
        if slow[name]:
            return f"The rule `{name}` runs past the client's limit too often. See `days_95`."
        if vague[name]:
            return f"The rule `{name}` sees too few failures to be as precise as the client asks."
        return f"The rule `{name}` meets both demands, but so does a cheaper one."

    price = {
        "The client pays for the days that the test takes on average, not for `days_95`.": (
            units[best] + client["day_price"] * rules["days_95"][best]
        ),
        "She pays for every unit in every group. See the column `units`.": (
            costs[best] - units[best] + units.min()
        ),
        "Add the cost of the days.": units[best],
        "Add the cost of the units.": costs[best] - units[best],
    }
    return InParts(
        {
            "rule": Choice(best, {fault(name): name for name in rules.index if name != best}),
            # The cost can be a whole number by chance, and may be rounded all the same.
            "cost": Value(costs[best], price, rtol=5e-3),
        },
        praise="Another client, with other prices, could rightly choose another rule.",
    )
