"""Stress-test maths: banks' opening positions and projected paths in, frozen results out."""
