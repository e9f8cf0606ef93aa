"""The workers that run jobs. Celery's workers and the embedded service's both call `run_job`."""
