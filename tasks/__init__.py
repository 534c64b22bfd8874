"""Prefect tasks, one for each step of a flow. They are the flows' own, and not a public API.

Throughout, `folder` is the plant's, and `overrides` are settings like workforce.max=200.
"""

__all__: list[str] = []
