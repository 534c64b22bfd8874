"""The problem, the parts that state it, and the plan that answers it."""
