"""The header, and the rows of data under it."""
