"""A plan's configuration step by step: a folder for each step of its rollout, and an index of them all."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

from netfront.configuration.names import file_stem, link_names, quoted, router_names
from netfront.configuration.options import ConfigurationOptions
from netfront.configuration.writing import configurable, router_files, router_texts
from netfront.core.display import shown
from netfront.core.documents import InputError
from netfront.core.numbers import Values
from netfront.model.base import Model, Plan

Step = Mapping[str, Any]
"""A step as a rollout gives it."""

_FOLDER = "steps"
INDEX = f"{_FOLDER}/index.txt"
_INSTRUCTIONS = [
    "Load the steps in this order, and let the network settle after each.",
    "To go back, load their undo files in the reverse order.",
    "The files outside this folder make the same changes all at once, so load either those or these.",
]


def has_several_steps(model: Model[Any], plan: Plan) -> bool:
    """Whether there is an order to give. Otherwise the routers' own files are the only step."""
    return len(configurable(model).changes(plan).items) > 1


def step_files(
    model: Model[Any],
    plan: Plan,
    rollout: Mapping[str, Any],
    options: ConfigurationOptions,
    *,
    is_traffic_estimated: bool = False,
) -> dict[str, str]:
    """Return the index and each step's files, by their paths in a zip file."""
    changes = configurable(model).changes(plan)
    change_of = {_subject(item): change for change, item in enumerate(changes.items)}
    steps = rollout["steps"]
    index = _index_heading(rollout)
    files: dict[str, str] = {}
    for number, step in enumerate(steps, 1):
        # No two steps touch the same setting, so a step's text is that of a plan with its change alone.
        alone = changes.plan_with([change_of[_subject(step)]])
        notes = [f"Step {number} of {len(steps)}.", *_cautions(step)]
        try:
            texts = router_texts(
                model, alone, options, is_traffic_estimated=is_traffic_estimated, notes=notes
            )
        except InputError:
            return unordered_files(f"{subject_in_words(step)} cannot be changed by itself")
        folder = _folder_name(model, number, len(steps), step)
        of_step = {f"{folder}/{name}": text for name, text in router_files(model, texts).items()}
        index += _index_entry(number, step, list(of_step))
        files |= {f"{_FOLDER}/{path}": text for path, text in of_step.items()}
    return {INDEX: "".join(f"{line}\n" for line in index)} | files


def unordered_files(reason: str) -> dict[str, str]:
    """Return an index that says why there are no steps."""
    return {INDEX: f"Warning: the changes are in no safe order, since {reason}.\n"}


def verdict_in_words(rollout: Mapping[str, Any]) -> str:
    if rollout["is_optimal"]:
        return f"By {rollout['objective']}, no order has a better worst step."
    return f"By {rollout['objective']}, this is the best order that was found. There may be a better one."


def subject_in_words(step: Step, named: Callable[[str], str] = quoted) -> str:
    """Say what a step changes. `named` gives the form in which to write an id."""
    if "link" in step:
        return f"link {named(step['link'])}"
    return f"policy {named(step['policy']['source'])} to {named(step['policy']['target'])}"


def setting_in_words(setting: Mapping[str, Any] | None) -> str:
    """Say what a step's `before` or `after` is."""
    if setting is None:
        return "no policy"
    if "waypoints" in setting:
        return f"via {', '.join(map(quoted, setting['waypoints']))}"
    if setting["metric"] == setting["reverse_metric"]:
        return f"metric {setting['metric']}"
    return f"metric {setting['metric']}, reverse {setting['reverse_metric']}"


def busiest_in_words(step: Step) -> str:
    busiest = step["busiest"]
    channel = f"{quoted(busiest['link'])} from {quoted(busiest['source'])}"
    failure = "" if busiest["failure"] is None else f" if {quoted(busiest['failure'])} fails"
    return f"{channel} at {busiest['utilization']:.1%}{failure}"


def _subject(step: Step) -> Hashable:
    return step["link"] if "link" in step else (step["policy"]["source"], step["policy"]["target"])


def _folder_name(model: Model[Any], number: int, count: int, step: Step) -> str:
    """The numbers are padded, so that the folders sort in the order of the steps."""
    names = link_names(model) if "link" in step else router_names(model)
    words = subject_in_words(step, lambda each: names[each].stem)
    subject = file_stem(words.replace(" ", "-"))
    return f"{number:0{len(str(count))}}-{subject}"


def _cautions(step: Step) -> list[str]:
    """These go into configuration, so none quotes the user's text."""
    cautions = []
    if step["is_worse_than_today"]:
        cautions.append("Caution: after this step, the network is worse than today.")
    if step["violations"]:
        cautions.append("Caution: after this step, the network breaks a limit of the job.")
    return cautions


def _index_heading(rollout: Mapping[str, Any]) -> list[str]:
    return [
        *_INSTRUCTIONS,
        "",
        verdict_in_words(rollout),
        f"Today: {_values_in_words(rollout['before'])}",
        *(f"Warning: {warning}" for warning in rollout["warnings"]),
    ]


def _index_entry(number: int, step: Step, paths: list[str]) -> list[str]:
    busiest = step["busiest"]
    load = f"{shown(busiest['load'])} of {shown(busiest['capacity'])} Mbit/s"
    details = [
        f"Load: {', '.join(path for path in paths if path.endswith('.apply.txt')) or 'nothing'}",
        f"Then: {_values_in_words(step['values'])}",
        f"Busiest: {busiest_in_words(step)} ({load})",
        *_cautions(step),
        *(f"Broken limit: {violation}" for violation in step["violations"]),
        f"Way back: {setting_in_words(step['before'])}, by the undo files in the same folder",
    ]
    change = f"{subject_in_words(step)}: {setting_in_words(step['after'])}"
    return ["", f"Step {number}: {change}", *(f"  {line}" for line in details)]


def _values_in_words(values: Values) -> str:
    return ", ".join(f"{name} {shown(value)}" for name, value in values.items())
