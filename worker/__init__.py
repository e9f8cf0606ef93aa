"""Runs jobs: `run_job`, and the two ways to call it."""
