"""What needs attention: each kind of exception, with the money that is at stake in it."""
