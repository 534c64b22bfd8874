"""What goes on the record: runs, verdicts and withdrawals."""
