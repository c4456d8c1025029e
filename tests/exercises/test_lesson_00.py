from support.advice import assert_advice

from censkit.classroom import lesson_00 as check


def test_units_on_test():
    assert_advice(check.units_on_test, 9, {"only the withdrawn": 6, "only the failures": 3})
