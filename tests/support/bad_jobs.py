"""Jobs that must be refused, each with words that its message must hold."""

from tests.support.jobs import demand, link, network

LINE = network(link("ab"), link("bc"))
TRIANGLE = network(link("ab"), link("bc"), link("ac"))


def routing(*demands, net=LINE, search=None, **fields):
    problem = {"type": "routing", "demands": list(demands or [demand("ac")])} | fields
    return {"network": net, "problem": problem, "search": search or {}}


def multicast(net=LINE, **fields):
    problem = {"type": "multicast", "source": "a", "destinations": ["b", "c"], "bandwidth": 2} | fields
    return {"network": net, "problem": problem, "search": {}}


def database(net=LINE, **client):
    clients = [{"id": "shop", "node": "c", "read_rate": 5, "write_rate": 1} | client]
    problem = {"type": "database", "servers": [{"id": "s", "node": "a", "service_ms": 2}], "clients": clients}
    return {"network": net, "problem": problem, "search": {}}


def pilot_power(**fields):
    problem = {
        "type": "pilot_power",
        "sectors": ["a", "b"],
        "levels_w": [1, 2],
        "path_loss_db": [[90, 95]],
    } | fields
    return {"network": None, "problem": problem, "search": {}}


def topology(net=LINE, **fields):
    return {"network": net, "problem": {"type": "topology", "demands": [demand("ab")]} | fields, "search": {}}


def ip_job(kind, net=TRIANGLE, **fields):
    return {"network": net, "problem": {"type": kind, "demands": [demand("ac")]} | fields, "search": {}}


def steered(*waypoints):
    return ip_job(
        "segment_routing",
        current_policies=[{"source": "a", "target": "c", "waypoints": list(w)} for w in waypoints],
    )


def offered(**fields):
    return ip_job("capacity", offers=[{"id": "o", "capacity": 10, "price": 1} | fields])


BAD_JOBS = [
    (offered(link="zz"), "link of offer 'o': unknown link 'zz'"),
    (offered(link="ab", source="a", target="b"), "has both link and source"),
    (offered(source="a"), "give the link that it widens, or the source and target"),
    (offered(source="a", target="x"), "offer 'o': unknown node 'x'"),
    (offered(source="a", target="a"), "offer 'o' joins node 'a' to itself"),
    (offered(id="ab", source="a", target="c"), "offer 'ab' builds a link, but a link has that id already"),
    (offered(link="ab", price=-1), "(id 'o').price: should be greater than or equal to 0"),
    (ip_job("capacity"), "nothing is on offer; give offers or modules"),
    (ip_job("igp_metrics", fixed_links=["ab", "bc", "ac"]), "every link is fixed"),
    (ip_job("igp_metrics", fixed_links=["zz"]), "fixed_links: unknown link 'zz'"),
    (ip_job("igp_metrics", max_metric=0), "max_metric: should be greater than"),
    (ip_job("segment_routing", network(link("ac", metric=0))), "(id 'ac').metric: should be greater than"),
    (
        ip_job("segment_routing", network(link("ac", reverse_metric=2**24))),
        "reverse_metric: should be less than",
    ),
    (ip_job("segment_routing", network(link("ac", metric=1.5))), "metric: should be a valid integer"),
    (ip_job("segment_routing", network(link("ac", source_address="fe80::1%a;b"))), "is not an IP address"),
    (steered("x"), "current_policies: the policy from 'a' to 'c': unknown node 'x'"),
    (steered("bb"), "the policy from 'a' to 'c': 'b' appears more than once"),
    (steered("c"), "the policy from 'a' to 'c': 'c' appears more than once"),
    (steered(""), "waypoints: List should have at least 1 item"),
    (steered("b", "b"), "2 policies lead from 'a' to 'c'; keep one"),
    (
        ip_job("segment_routing", maintenance=[{"links": ["zz"]}]),
        "problem.maintenance[0].links: unknown link 'zz'",
    ),
    (
        ip_job("segment_routing", maintenance=[{"links": ["ab"], "start": 2, "end": 1}]),
        "start 2 is not before end 1",
    ),
    (
        ip_job("segment_routing", failures=["routers"]),
        "failures[0]: should be 'links', 'risk_groups' or 'nodes'",
    ),
    (ip_job("segment_routing", max_waypoints=6), "max_waypoints: should be less than or equal to 5"),
    (pilot_power(path_loss_db=[[90, 95], [90]]), "path_loss_db[1]: has 1 values"),
    (pilot_power(path_loss_db=[[90, "far"]]), "path_loss_db[0][1]: should be a valid number"),
    (pilot_power(levels_w=[]), "levels_w: List should have at least 1 item"),
    (topology(network(link("ab"), link("cd"))), "no candidate links join 'c', 'd' to 'a'"),
    (topology(LINE | {"link_model": "directed"}), "needs two-way candidate links"),
    (topology(network(link("ab"), link("bc"), link("bd")), max_ports=2), "site 'b' needs 3 ports"),
    (topology(network(link("ab"), link("bc"), link("ac")), max_ports=1), "only 1 port at each"),
    (multicast(network(link("ab"), link("cd"))), "'c' cannot be reached from the source"),
    (multicast(network(link("ab"), link("bc", load=9))), "'c' can be reached only over links too full"),
    (multicast(max_delay=1.5), "'c' cannot be reached within max_delay 1.5; raise it to 2"),
    (multicast(destinations=["a", "b"]), "'a' is the source"),
    (multicast(destinations=["b", "b"]), "'b' appears more than once"),
    (multicast(source="x"), "problem.source: unknown node 'x'"),
    (database(LINE | {"link_model": "directed"}), "'shop' has no path to any server and back"),
    (database(node="x"), "node of client 'shop': unknown node 'x'"),
    (database(current_server="x"), "current_server of client 'shop': unknown server 'x'"),
    (routing(demand("ax")), "target of demand 'ax': unknown node 'x'"),
    (routing(net=LINE | {"links": [link("ax")]}), "target of link 'ax': unknown node 'x'"),
    (routing(demand("ac"), demand("ac")), "demands: 'ac' appears more than once"),
    (routing(net=network(link("ac"), link("ac"))), "links: 'ac' appears more than once"),
    (routing(net=LINE | {"nodes": [{"id": 1}, {"id": "1"}]}), "nodes: '1' appears more than once"),
    (
        routing(demand("ac", float("nan"))),
        "problem.demands[0] (id 'ac').bandwidth: should be a finite number",
    ),
    (routing(demand("ac", -1)), "(id 'ac').bandwidth: should be greater than or equal to 0"),
    (routing(demand("ac", True)), "(id 'ac').bandwidth: should be a valid number"),
    (routing(net=network(link("ac", 0))), "(id 'ac').capacity: should be greater than 0"),
    (routing(net=network(link("ac", cost=1e300))), "(id 'ac').cost: should be less than"),
    (routing(net=network(link("ac"), link("aa"))), "link 'aa' joins node 'a' to itself"),
    (routing(net=LINE | {"name": "a\0b"}), "network.name: remove the NUL"),
    (routing(net=network(link("ab"), link("cd"))), "demand 'ac': no path leads from 'a' to 'c'"),
    (routing(demand("ca"), net=LINE | {"link_model": "directed"}), "demand 'ca': no path"),
    (routing(demand("aa")), "(id 'aa'): goes from node 'a' to itself"),
    (
        routing(demand("ac", current_path=["bc", "ab"])),
        "current_path of demand 'ac': link 'bc' does not leave",
    ),
    (routing(demand("ac", current_path=["ab"])), "current_path of demand 'ac': it ends at 'b'"),
    (routing(demand("ac", current_path=["ab", "ab"])), "visits node 'a' twice"),
    (routing(demand("ac", current_path=["zz"])), "unknown link 'zz'"),
    (routing(demand("ac", pinned=True)), "needs a current_path"),
    (routing(demand("ac", start=3, end=3)), "start 3 is not before end 3"),
    (routing(demand("ac", start=3)), "start 3 is not before end 1"),
    (routing(objectives=["speed"]), "problem.objectives[0]: should be 'overload', 'cost'"),
    (routing(objectives=[]), "objectives: name at least one"),
    (routing(objectives=["cost", "cost"]), "'cost' appears more than once"),
    (routing(demand("ac", bandwith=1)), "(id 'ac').bandwith: unknown field"),
    (routing(type="teleport"), "teleport"),
    (routing(demands=None), "either demands or traffic_id"),
    (routing(net=None), "needs a network"),
    (routing(search={"algorithm": "magic"}), "unknown algorithm 'magic'"),
    (routing(search={"algorithm": "paes", "options": {"parent": 2}}), "options.parent: unknown field"),
    (routing(search={"max_seconds": 0}), "search.max_seconds: should be greater than 0"),
]
