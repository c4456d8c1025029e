import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from censkit.classroom import Choice, Function, Rule, Value, exercise
from censkit.classroom.running import run_notebook


@exercise
def total(x):
    return Value(sum(x), {"You left out the last.": sum(x[:-1]), "You took the last.": x[-1]})


@exercise
def at_risk():
    return Value(np.array([9, 6, 2]), {"One is missing.": np.array([8, 5])})


@exercise
def named():
    return Value({"low": 1.0, "high": [2.0, 3.0]}, {})


@exercise
def two_parts():
    return Value((1.0, np.array([2.0, 3.0])), {})


@exercise
def survival(t):
    scale_for_rate = {"Scale for rate.": lambda t, rate: np.exp(-t / rate)}
    return Function(lambda t, rate: np.exp(-rate * t), scale_for_rate, at=[(t, 1.0), (t, 2.0)])


@exercise
def letter():
    return Choice("b", {"Not a.": "a"})


@exercise
def scheme():
    return Rule(lambda removals: None if sum(removals) == 5 else "They must add up to 5.")


X = [1.0, 2.0, 5.0]
T = np.array([0.5, 1.0])


@pytest.mark.parametrize(
    "answer",
    [8, 8.0001, np.float32(8), [8], np.array([[8]]), pd.Series([8]), Fraction(8), Decimal(8)],
)
def test_a_right_number_in_any_form(answer):
    assert total.judge(answer, X).status == "correct"


@pytest.mark.parametrize(
    ("answer", "told"),
    [
        (3, "left out the last"),
        (5, "took the last"),
        (-8, "sign"),
        (1 / 8, "1 divided by"),
        (8.05, "rounded"),
        (np.nan, "NaN"),
        ("8", "quotation marks"),
        ([8, 8], "one number, not 2 numbers"),
        (sum, "a function"),
        (8 + 1j, "complex"),
        (100, "nor a mistake that this check knows"),
    ],
)
def test_the_mistake_is_named(answer, told):
    verdict = total.judge(answer, X)
    assert verdict.status == "wrong"
    assert told in verdict.message


def test_mistakes_that_coincide():
    assert total.judge(3, [1, 2, 3]).message == "You left out the last. Or else: You took the last."
    assert total.judge(3, [1, 2, 0]).status == "correct"


def test_a_tiny_answer_is_not_right_by_being_near_zero():
    assert total.judge(0.0, [1e-12, 2e-12]).status == "wrong"


def test_arrays_dictionaries_and_tuples():
    assert at_risk.judge((9, 6, 2)).status == "correct"
    assert at_risk.judge([8, 5]).message == "One is missing."
    assert "reverse" in at_risk.judge([2, 6, 9]).message
    assert "3 numbers, not one number" in at_risk.judge(9).message
    assert named.judge({"high": (2, 3), "low": 1}).status == "correct"
    assert "'low', 'high'" in named.judge({"low": 1}).message
    assert two_parts.judge([1, [2, 3]]).status == "correct"
    assert "2 parts" in two_parts.judge((1, 2, 3)).message


def test_functions():
    def in_place(t, rate):
        t *= -rate
        return np.exp(t)

    assert survival.judge(in_place, T).status == "correct"
    assert T.tolist() == [0.5, 1.0]
    assert survival.judge(lambda t, rate: np.exp(-t / rate), T).message == "Scale for rate."
    assert "`return`" in survival.judge(lambda t, rate: None, T).message
    assert "ZeroDivisionError" in survival.judge(lambda t, rate: 1 / 0, T).message
    assert "SystemExit" in survival.judge(lambda t, rate: sys.exit(), T).message
    assert "NaN" in survival.judge(lambda t, rate: np.log(-t), T).message
    assert "function itself" in survival.judge(0.5, T).message


def test_choices_and_rules():
    assert letter.judge(" (B) ").status == "correct"
    assert letter.judge("A").message == "Not a."
    assert '`"a"`, `"b"`' in letter.judge(2).message
    assert scheme.judge([0, 5]).status == "correct"
    assert scheme.judge([1, 5]).message == "They must add up to 5."


@pytest.mark.parametrize(
    "stub",
    [..., lambda t, r: ..., lambda t, r: ... * t, lambda t, r: np.exp(...), lambda t, r: (1, ...)],
)
def test_a_stub_is_unanswered(stub):
    assert survival.judge(stub, T).status == "unanswered"


class Awkward:
    def __array__(self, *args, **options):
        raise RuntimeError

    __repr__ = __str__ = __eq__ = __iter__ = __array__


def test_no_odd_answer_crashes_a_check_or_passes_it(capsys):
    endless = []
    endless.append(endless)
    odd = [None, "", b"8", True, {}, set(), [], [[4], [5, 6]], [None], ["8"], 10**400, np.inf]
    odd += [range(10**12), iter(int, 1), np, int, endless, Awkward(), pd.DataFrame({"a": ["x"]})]
    checks = [(total, X), (at_risk,), (named,), (two_parts,), (survival, T), (letter,)]
    for answer in odd:
        for check, *inputs in checks:
            for given in (answer, lambda *_, answer=answer: answer):
                check(given, *inputs)
                assert capsys.readouterr().out.startswith(("Not yet.", "Not answered yet.")), (
                    check,
                    answer,
                )


def test_spoilt_inputs_are_not_blamed_on_the_answer():
    assert total.judge(8, "overwritten").status == "unchecked"


def test_a_students_text_stays_text():
    def fails(t, rate):
        raise ValueError("<script>$a$")

    shown = survival.judge(fails, T).html()
    assert "<script>" not in shown
    assert "$a$" not in shown


def test_an_unknown_lesson_is_an_import_error():
    with pytest.raises(ImportError):
        from censkit.classroom import lesson_98  # noqa: F401


def test_an_if_on_an_array_is_named():
    from censkit.classroom import lesson_08

    verdict = lesson_08.age.judge(lambda x, tau, a: x if x < tau else tau + a * (x - tau))
    assert verdict.status == "wrong" and "np.where" in verdict.message


def test_a_caret_for_a_power_is_named():
    from censkit.classroom import lesson_01

    verdict = lesson_01.median_life.judge(lambda shape, rate: (2 ^ (1 / shape)) / rate)
    assert verdict.status == "wrong" and "**" in verdict.message


@pytest.mark.parametrize(
    ("answer", "status"),
    [(0.161, "correct"), (0.1612, "correct"), (0.16107, "correct"), (0.16139, "wrong")]
    + [(0.16, "wrong"), (0.162, "wrong"), (0.1617, "wrong")],
)
def test_three_figures_are_enough_but_a_named_mistake_is_still_told(answer, status):
    verdict = Value(0.16117, {"A near miss.": 0.16139}).judge(answer)
    assert verdict.status == status
    assert (verdict.message == "A near miss.") == (answer == 0.16139)


def test_a_whole_number_is_not_rounded():
    assert Value(1234, {}).judge(1230).status == "wrong"


def test_a_student_is_told_at_once_of_a_borrowed_answer_but_may_compare_with_the_library():
    cells = [
        "import censkit as ck\nfrom censkit.classroom import lesson_03 as check\n"
        "mine = ck.Sample([1, 2, 4], removals=[2, 0, 3])",
        "theirs = ck.fit(mine, ck.Exponential())\nrate = theirs.estimates['rate']",
        "check.exponential_mle(rate, mine)",
        "rate = ck.fit(mine, ck.Exponential()).estimates['rate']\nprint(rate)\nrate = 3 / 21",
        "check.exponential_mle(rate, mine)",
    ]
    run = run_notebook(new_notebook(cells=list(map(new_code_cell, cells))), 120)
    first, second = (run.notebook.cells[i].outputs[0].data["text/plain"] for i in (2, 4))
    assert first.startswith("Right, but not yet your own.") and second.startswith("Correct.")
