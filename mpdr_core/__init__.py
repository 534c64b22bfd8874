"""The mathematics, on arrays. It reads no file of a plant, and is reached through the flows."""

__all__: list[str] = []
