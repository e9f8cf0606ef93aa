"""A front as a Plotly figure."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from netfront.core.display import shown
from netfront.core.numbers import Values

# People with colour blindness can tell these three colours apart.
_BLUE = "#2f86d1"
_ORANGE = "#e69f00"
_GREY = "#7d8896"

_BASELINES = {"current": ("today", "square"), "ecmp": ("shortest paths", "x")}
"""The name in the legend and the marker's symbol, for each baseline that is drawn."""


def plot_front(
    axes: tuple[str, str],
    plans: Sequence[tuple[Values, bool]],
    knee: int | None,
    bounds: Mapping[str, float],
    baseline: Mapping[str, Values],
) -> go.Figure:
    """Return a scatter plot of a front along the two objectives in `axes`, with its baselines and bounds.

    Each of `plans` is a plan's values and whether it is feasible. `knee` is the index of the plan to star.
    """
    x_objective, y_objective = axes
    layout = {"template": "plotly_white", "xaxis_title": x_objective, "yaxis_title": y_objective}
    figure = go.Figure(layout=layout)

    feasible_plans: dict[str, Values] = {}
    infeasible_plans: dict[str, Values] = {}
    for index, (values, is_feasible) in enumerate(plans):
        group = feasible_plans if is_feasible else infeasible_plans
        group[f"plan {index}"] = values
    _add_markers(figure, axes, "plans", feasible_plans, color=_BLUE, size=8, symbol="circle")
    _add_markers(figure, axes, "infeasible", infeasible_plans, color=_BLUE, size=8, symbol="circle-open")
    if knee is not None:
        values, _ = plans[knee]
        _add_markers(figure, axes, "knee", {f"plan {knee}": values}, color=_ORANGE, size=16, symbol="star")
    for key in sorted(_BASELINES.keys() & baseline.keys()):
        name, symbol = _BASELINES[key]
        _add_markers(figure, axes, name, {name: baseline[key]}, color=_GREY, size=11, symbol=symbol)

    dashed = {"color": _GREY, "dash": "dash", "width": 1}
    if x_objective in bounds:
        figure.add_vline(bounds[x_objective], line=dashed, annotation_text="bound")
    if y_objective in bounds:
        figure.add_hline(bounds[y_objective], line=dashed, annotation_text="bound")
    return figure


def _add_markers(
    figure: go.Figure, axes: tuple[str, str], name: str, points: Mapping[str, Values], **marker: object
) -> None:
    """Add a series of markers, unless it is empty. `points` holds the values of each marker by its title."""
    if not points:
        return
    x_objective, y_objective = axes
    figure.add_scatter(
        x=[values.get(x_objective) for values in points.values()],
        y=[values.get(y_objective) for values in points.values()],
        name=name,
        mode="markers",
        marker=marker,
        text=[_hover_text(title, values) for title, values in points.items()],
        hoverinfo="text",
    )


def _hover_text(title: str, values: Values) -> str:
    lines = [f"{objective}: {shown(value)}" for objective, value in values.items()]
    return "<br>".join([title, *lines])
