"""What kind of line each entry is, and whether it counts."""
