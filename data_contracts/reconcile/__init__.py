"""From versions of tables to one fact for each closed month."""
