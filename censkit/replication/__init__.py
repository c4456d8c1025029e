"""Published tables, figures and examples, recomputed and judged: see `censkit.replicate`.

`as_printed` holds the papers' own formulas. Everything else here is internal.
"""
