"""Cells to dates and numbers."""
