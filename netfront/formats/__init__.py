"""The files that planners have and need. Readers report facts, and `pipeline` makes a network of them."""
