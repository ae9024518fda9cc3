"""Section 3, integer augmentation."""
