"""The rows that only add up others, and our sums checked against them."""
