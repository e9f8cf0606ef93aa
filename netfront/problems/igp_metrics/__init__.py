"""IGP metrics: the most gain for the fewest changed links."""
