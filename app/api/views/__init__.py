"""The shapes of the API's answers. Their docstrings appear in the OpenAPI document."""
