"""Great Expectations suites, and whether the records make sense together."""
