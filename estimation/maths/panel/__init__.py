"""Panel maths: unit-by-period arrays in, frozen results out."""
