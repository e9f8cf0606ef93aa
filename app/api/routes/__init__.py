"""The API's routes, with a module for each resource. Their docstrings appear in the OpenAPI document."""
