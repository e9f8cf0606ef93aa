"""A network as the kernels of the simulator see it."""

from netfront.compiled import Struct
from netfront.core.arrays import Floats, Ints, ints
from netfront.graph.arcs import Graph
from netfront.graph.dijkstra import Dijkstra, new_dijkstra


class IgpGraph(Struct):
    """The arrays of a `Graph`, and room for two searches. Metrics change, so they are passed beside it."""

    node_count: int
    is_directed: bool
    tail: Ints
    head: Ints
    channel: Ints
    channel_arc: Ints
    arc_delay: Floats
    capacity: Floats
    background_load: Floats
    forwards: Dijkstra
    backwards: Dijkstra
    """This search goes against the arcs, so `arcs_leaving` gives it the arcs that enter a node."""


def new_igp_graph(graph: Graph) -> IgpGraph:
    return IgpGraph(
        node_count=graph.node_count,
        is_directed=graph.directed,
        tail=graph.tail,
        head=graph.head,
        channel=graph.channel,
        channel_arc=ints(graph.channel_arc),
        arc_delay=graph.delay,
        capacity=graph.capacity.copy(),
        background_load=graph.load,
        forwards=new_dijkstra(graph),
        backwards=new_dijkstra(graph, backwards=True),
    )
