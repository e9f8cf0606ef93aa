"""The one simulator of an IP network: IGP, ECMP, policies, maintenance, time slots, growth and failures.

`conditions` and `scenarios` state and check the question, without the compiler. `simulator` answers it, from
the kernels in `igp`, `routers`, `reconvergence` and `failures`. `splits` serves searches over policies.
"""
