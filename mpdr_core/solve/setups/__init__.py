"""Choosing the months in which each item is set up, before any method plans within them."""
