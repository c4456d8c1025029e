"""Samples, and the rules that withdraw units from a test."""
