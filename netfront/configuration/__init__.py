"""Router configuration for a plan. It is text only: nothing here connects to a router."""
