"""The one simulator of an IP network: IGP, ECMP, policies, maintenance, time slots, growth and failures.

Each rule of forwarding stands once, and each package imports only from those before it in this list:

- `igp` says what a next hop is, and how a router splits traffic over its next hops.
- `policies` says when a segment-routing policy is broken.
- `scenarios` says what a failure takes away.
- `traffic` sends traffic along the next hops.
- `reports` turns the resulting flows into documents.
"""
