"""The algorithms, a file each, and what they share. None knows a problem by name."""
