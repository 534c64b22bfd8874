"""What pages and commands ask about stored runs."""
