"""The papers' test functions, which check the algorithms against known fronts. The service lacks them."""
