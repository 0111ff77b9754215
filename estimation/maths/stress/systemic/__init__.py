"""The bank model of SYSMO: Gamba and others (2017), section 2.3. Equation numbers are that paper's.

Start at `simulation.py`, which takes the banks through a period. An array has a value for each bank, and
loans are portfolios by banks.
"""
