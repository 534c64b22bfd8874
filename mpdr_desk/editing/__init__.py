"""Changing a plant's own files, which stay the truth."""
