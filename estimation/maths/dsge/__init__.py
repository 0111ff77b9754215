"""The Smets-Wouters model with a credit channel: its equations, solution, likelihood and posterior."""
