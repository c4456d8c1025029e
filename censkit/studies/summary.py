"""How an estimator behaved over a study, each figure with its Monte Carlo standard error."""

from __future__ import annotations

import numpy as np

from censkit.numerics.functions import quietly

Figure = tuple[float, float]  # (the value, its Monte Carlo error)
_NONE: Figure = (np.nan, np.nan)


@quietly
def summarise(
    truth: float,
    estimates: np.ndarray,
    lows: np.ndarray,
    highs: np.ndarray,
    risks: np.ndarray,
    joint: Figure,
) -> dict[str, float]:
    """Each figure is over the replications that have what it needs; the others are counted."""
    found = _present(estimates)
    mean, error = _average(found)
    mse = _average((found - truth) ** 2)
    variance = np.multiply(_average((found - mean) ** 2), len(found) / np.float64(len(found) - 1))
    lengths, coverage = _present(highs - lows), _NONE
    if len(lengths) and not np.isnan(truth):
        share = np.count_nonzero((lows <= truth) & (truth <= highs)) / len(lengths)
        coverage = share, np.sqrt(share * (1 - share) / len(lengths))
    figures = {
        "mean": (mean, error),
        "bias": (mean - truth, error + 0 * truth),
        "relative_bias": (np.divide(mean - truth, truth), np.divide(error, abs(truth))),
        "sd": _root(*variance),
        "rmse": _root(*mse),
        "mse": mse,
        "coverage": coverage,
        "interval_length": _average(lengths),
        "posterior_risk": _average(_present(risks)),
        "generalized_variance": joint,
    }
    row = {
        "truth": truth,
        "replications": len(estimates),
        "no_estimate": len(estimates) - len(found),
        "no_interval": len(estimates) - len(lengths),
    }
    for name, (value, value_error) in figures.items():
        row |= {name: float(value), f"{name}_se": float(value_error)}
    return row


@quietly
def generalized_variance(columns: list[np.ndarray]) -> Figure:
    """The determinant of the estimates' covariance matrix. Its error is by the delta method."""
    table = np.array(columns)
    table = table[:, ~np.isnan(table).any(axis=0)]
    count = table.shape[1]
    if count <= len(columns) + 1:
        return _NONE
    table -= table.mean(axis=1, keepdims=True)
    spread = table.std(axis=1, ddof=1)
    table /= spread[:, None]
    correlation = table @ table.T / (count - 1)
    if not np.isfinite(correlation).all():
        return (0.0, 0.0) if (spread == 0).any() else _NONE
    value = max(np.linalg.det(correlation), 0) * np.prod(spread**2)
    distances = np.einsum("ir,ir->r", np.linalg.pinv(correlation) @ table, table)
    return value, value * distances.std() / np.sqrt(count)


def _present(values: np.ndarray) -> np.ndarray:
    missing = np.isnan(values)
    return values[~missing] if missing.any() else values


def _average(values: np.ndarray) -> Figure:
    if len(values) < 2:
        return (values[0], np.nan) if len(values) else _NONE
    mean = values.mean()
    unit = max(abs(mean), 1.0)  # so that no square overflows
    return mean, unit * (values / unit).std(ddof=1) / np.sqrt(len(values))


def _root(square: float, error: float) -> Figure:
    return np.sqrt(square), 0.0 if square == 0 else error / (2 * np.sqrt(square))
