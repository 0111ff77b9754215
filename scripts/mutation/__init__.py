"""Mutation testing: plant small faults one at a time, and count those that the tests catch.

Cosmic Ray finds and plants the faults. See docs/validation.md.
"""
