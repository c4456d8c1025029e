"""Compare what an exercise's check says with what it should say."""

import numpy as np


def three_figures(answer):
    """As a student would copy it from a calculator. Whole numbers are written out."""
    if isinstance(answer, dict):
        return {key: three_figures(part) for key, part in answer.items()}
    if isinstance(answer, list | tuple) or (isinstance(answer, np.ndarray) and answer.ndim):
        return tuple(map(three_figures, answer))
    return float(f"{answer:.3g}") if isinstance(answer, float) and answer % 1 else answer


def assert_advice(check, right, wrong, *inputs):
    """`wrong` maps some words of the expected advice to the answer that should draw them.

    Each answer gets the same verdict when it is rounded to three significant figures.
    """
    for written in (lambda answer: answer, three_figures):
        verdict = check.judge(written(right), *inputs)
        assert verdict.status == "correct", verdict.message
        for words, answer in wrong.items():
            verdict = check.judge(written(answer), *inputs)
            assert verdict.status == "wrong", (words, written(answer))
            assert words in verdict.message, (words, verdict.message)
