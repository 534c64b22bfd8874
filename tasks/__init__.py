"""Prefect tasks, one for each step of a flow. They are the flows' own, and not a public API."""

__all__: list[str] = []
