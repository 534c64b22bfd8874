"""The mathematics, on arrays. It does no I/O, and is reached through the flows."""

__all__: list[str] = []
