"""A plan whose changes cannot be loaded in any order without a step that is worse than today."""

from tests.support.jobs import demand, link, network


def swapping_job(**fields):
    """Two pairs must trade places between the ways by x and by y. Whichever moves first joins the other."""
    access = [link(name, 100) for name in ("am", "bm")]
    ways = [link("mx", 10), link("xz", 10), link("my", 8), link("yz", 8)]

    def policies(way_of_a, way_of_b):
        return [
            {"source": "a", "target": "z", "waypoints": [way_of_a]},
            {"source": "b", "target": "z", "waypoints": [way_of_b]},
        ]

    problem = {
        "type": "segment_routing",
        "objectives": ["changes", "max_utilization"],
        "demands": [demand("az", 7), demand("bz", 5)],
        "current_policies": policies("y", "x"),
    }
    job = {"network": network(*access, *ways), "problem": problem | fields}
    return job, {"policies": policies("x", "y")}
