"""The table's shape, and which column holds what."""
