"""Made-up segment-routing jobs."""

from netfront.model.ip_jobs import carrier_job_generator

generate = carrier_job_generator("segment_routing", subject="Policies")
