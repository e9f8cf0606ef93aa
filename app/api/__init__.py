"""The HTTP API: its routes, its middleware, and the processes that compute for it."""
