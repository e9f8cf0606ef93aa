"""What the input is: documents, networks, traffic, and the array types that hold them."""
