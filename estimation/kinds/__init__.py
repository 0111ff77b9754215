"""The kinds of step, by family. A folder with a `step.py` is a kind. See docs/architecture.md."""
