"""Keeping the limits: moving a plan within them, or saying why none can be."""
