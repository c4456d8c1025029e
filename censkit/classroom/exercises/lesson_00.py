"""The practice check on the start page."""

from censkit.classroom import Value, exercise


@exercise
def units_on_test() -> Value:
    failed, withdrawn = 3, 2 + 0 + 4
    return Value(
        failed + withdrawn,
        {
            "That counts only the withdrawn units. Three more units failed.": withdrawn,
            "That counts only the failures. The withdrawn units started the test too.": failed,
        },
        praise="Every unit either fails or is withdrawn. You are ready for lesson 1.",
    )
