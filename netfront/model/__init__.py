"""What a problem provides (Problem, Model, Space), and what a search returns (Front)."""
