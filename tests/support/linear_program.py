import numpy as np
from scipy.optimize import linprog


def least_split_utilization(model):
    """The linear program with a flow for each demand on each arc."""
    graph, demands = model.graph, model.demands
    nodes = np.eye(graph.node_count)
    balance = np.kron(np.eye(len(demands)), (nodes[graph.tail] - nodes[graph.head]).T)
    shares = np.kron(
        demands.bandwidth, np.eye(len(graph.capacity))[graph.channel].T / graph.capacity[:, None]
    )
    return linprog(
        np.append(np.zeros(balance.shape[1]), 1),
        A_ub=np.pad(shares, ((0, 0), (0, 1)), constant_values=-1),
        b_ub=np.zeros(len(shares)),
        A_eq=np.pad(balance, ((0, 0), (0, 1))),
        b_eq=(nodes[demands.source] - nodes[demands.target]).ravel(),
    ).fun
