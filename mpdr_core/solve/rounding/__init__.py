"""From fractions to whole people, units and batches."""
