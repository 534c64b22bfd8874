"""What a run reads back: the facts, and what earlier runs left for it."""
