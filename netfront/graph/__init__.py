"""Networks as arrays, and the path searches that run on them."""
