"""What a column that is not read may say of the figures beside it."""
