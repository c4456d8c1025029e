"""The Python examples in a page of the manual. A text block right after one is what it prints."""

import contextlib
import io
import re

import matplotlib.pyplot as plt

_EXAMPLE = re.compile(r"^```python\n(.*?)^```(?:\n\n```text\n(.*?)^```)?", re.M | re.S)


def examples(page):
    return _EXAMPLE.findall(page.read_text(encoding="utf-8"))


def run_examples(page):
    names = {"__name__": "__main__"}
    for number, (code, shown) in enumerate(examples(page), 1):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(code, f"{page.name}, example {number}", "exec"), names)
        assert not shown or printed.getvalue().split() == shown.split(), printed.getvalue()
    plt.close("all")
