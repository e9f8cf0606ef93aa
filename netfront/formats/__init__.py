"""Importing and exporting the files that planners work with.

The readers in `tables`, `graphs` and `routers` report what each file says to a `draft`. The `pipeline`
chooses each file's reader, and makes a network of the draft. `exports` writes networks and plans.
"""
