"""Database assignment: choosing one server of a replicated database for each client."""
