"""Samples from and to files.

Cells:   sources -> text, lists or workbook -> grid -> table -> stacking -> columns.
Meaning: layouts proposes a role for each column, and events turns the layout into units.
Doubt:   leftovers and margins account for every column and line that the layout did not use.
"""
