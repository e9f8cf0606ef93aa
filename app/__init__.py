"""The service: HTTP API, job store, settings and command line."""
