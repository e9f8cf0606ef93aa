"""A traffic matrix for those who have none."""
