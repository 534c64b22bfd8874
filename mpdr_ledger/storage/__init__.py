"""The file itself: opening it, taking turns, and proving that it is unchanged."""
