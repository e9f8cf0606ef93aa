"""Made-up jobs on IGP metrics."""

from netfront.model.ip_jobs import carrier_job_generator

generate = carrier_job_generator("igp_metrics", subject="Metrics")
