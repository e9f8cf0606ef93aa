"""Capacity: what each level of safety costs."""
