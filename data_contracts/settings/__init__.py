"""What the planner states: plant.toml, `--set` and the item list."""
