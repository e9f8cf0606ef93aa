"""The papers' test functions, which check the algorithms against known fronts.

Only the library offers them; the service does not.
"""
