"""Tests and models of panels."""
