"""Compare what an exercise's check says with what it should say."""


def assert_advice(check, right, wrong, *inputs):
    """`wrong` maps some words of the expected advice to the answer that should draw them."""
    verdict = check.judge(right, *inputs)
    assert verdict.status == "correct", verdict.message
    for words, answer in wrong.items():
        verdict = check.judge(answer, *inputs)
        assert verdict.status == "wrong", words
        assert words in verdict.message, (words, verdict.message)
