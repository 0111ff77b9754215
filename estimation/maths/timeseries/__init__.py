"""Time-series maths: arrays in, frozen results out."""
