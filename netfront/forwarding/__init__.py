"""How routers forward traffic: IGP shortest paths, split by ECMP."""
