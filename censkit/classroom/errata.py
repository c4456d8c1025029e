"""Claims in released lessons that quote a result which censkit has since corrected.

A student's copy is never rewritten. Its cell runs the corrected claim in place of the old one, and
prints what is now out of date in the text around it.
"""

from __future__ import annotations

import sys

# the line as released: (the claim that holds now, what to tell the reader)
ERRATA = {
    'assert np.allclose(full.interval("rate", method="log"), [0.032, 0.116], atol=5e-4)': (
        'assert np.allclose(full.interval("rate"), [0.031, 0.114], atol=5e-4)',
        "intervals are now exact, so the rate's is 0.03 to 0.13, or a fifth narrower at 0.031 to "
        "0.114 with all 19 failures, and the median's is 3 to 16 minutes",
    ),
    "assert max(b.low for b in early) < 1 < min(b.high for b in early) "
    "and max(late) > 4 * min(late)": (
        "assert max(b.low for b in early) < 1.5 < min(b.high for b in early) "
        "and max(late) > 4 * min(late)",
        "every interval includes 1.5 minutes, but the exponential's just misses one minute",
    ),
    "assert [round(v, 1) for v in (early[1].value, early[1].low, early[1].high)] "
    "== [0.7, 0.2, 2.5]": (
        "assert [round(v, 1) for v in (early[1].value, early[1].low, early[1].high)] "
        "== [0.7, 0.1, 1.9]",
        "the report should give 0.1 to 1.9 minutes, since 0.2 to 2.5 covers too rarely",
    ),
}


def corrected(lines: list[str]) -> list[str]:
    result = []
    for line in lines:
        if erratum := ERRATA.get(line.rstrip()):
            text = f"A correction to this copy of the lesson: {erratum[1]}."
            line = f"print({text!r}); {erratum[0]}\n"
        result.append(line)
    return result


def apply_in_notebook() -> None:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is not None and corrected not in shell.input_transformers_post:
        shell.input_transformers_post.append(corrected)
