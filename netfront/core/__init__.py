"""The input documents, such as networks and traffic, and the array types that all packages share."""
