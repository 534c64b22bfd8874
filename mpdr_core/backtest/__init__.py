"""History replayed month by month, each month planned on what was known then."""
