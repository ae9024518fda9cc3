"""Section 2, checking the maximality."""
