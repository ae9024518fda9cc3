"""Section 4, the scaling method."""
