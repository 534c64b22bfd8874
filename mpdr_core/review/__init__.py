"""What is asked and said of a finished plan, before it is stored."""
