"""The point estimators. Each file opens with one as the lessons state it.

They work on a `Batch`: many samples, one to a row. One fit is a batch of one.
"""
