"""Choi's decision rule, and the search for its parameters."""
