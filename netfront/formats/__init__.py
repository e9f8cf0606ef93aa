"""The files that planners have and need: a module for each format, and `reading` to tell them apart."""
