import pytest

import censkit as ck


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(8, 6, 0*34)", [8, 6] + [0] * 34),
        ("c(2,5,0^45)", [2, 5] + [0] * 45),
        ("R = (0¹², 3).", [0] * 12 + [3]),
        ("$R_1 = (0^{*4}, 2^{2})$", [0, 0, 0, 0, 2, 2]),
        ("R <- c(rep(0, 3), 5L)", [0, 0, 0, 5]),
        ("[0]*3 + [5]", [0, 0, 0, 5]),
        ("((1, 0) × 2, 4)", [1, 0, 1, 0, 4]),
        ("0 ∗ 2; 3", [0, 0, 3]),
        ("0 0\n3", [0, 0, 3]),
    ],
)
def test_notations(text, expected):
    assert ck.parse_scheme(text) == expected


def test_dots_fill_up_to_m():
    assert ck.parse_scheme("(5, 0, …, 0)", m=6, n=11) == [5, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        ("()", {}, "empty"),
        ("(1, -2)", {}, "whole number"),
        ("(1.5, 2)", {}, "whole number"),
        ("(1,, 2)", {}, "missing"),
        ("(34*0, 2)", {}, "value comes first"),
        ("(0(4), 2)", {}, "missing before the bracket"),
        ("(1, 2", {}, "never closed"),
        ("1, 2)", {}, "never opened"),
        ("(*3)", {}, "no count to repeat"),
        ("(" * 1000, {}, "nested"),
        ("(5, 0, ..., 0)", {}, "Give m"),
        ("(1, ..., 5)", {"m": 5}, "equal counts"),
        ("(1, 2)", {"m": 3}, "2 counts, but there are 3"),
        ("(1, 2)", {"n": 6}, "describes 5 units"),
        (None, {}, "must be text"),
    ],
)
def test_refusals(text, keywords, message):
    with pytest.raises(ck.CenskitError, match=message):
        ck.parse_scheme(text, **keywords)
