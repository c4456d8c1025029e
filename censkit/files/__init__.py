"""Samples from and to files.

Reading runs: sources -> text, lists or workbook -> grid -> table -> roles -> reading.
"""
