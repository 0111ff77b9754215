"""Steps that refit a model to test it."""
