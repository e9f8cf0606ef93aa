"""What can be proven about an IP network's congestion: for a plan's channels, and for the objectives."""
