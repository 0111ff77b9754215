"""The search over the subsets of candidate drivers, and the average of those that it admits."""
