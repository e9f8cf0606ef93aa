"""`netfront generate`: a subcommand for each problem, with its generator's parameters as options."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.files import Output, write_job
from netfront.problems.registry import PROBLEMS

generate = typer.Typer(help="Write a ready job on a made-up network.", no_args_is_help=True)

_OUTPUT = inspect.Parameter("output", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Output)


def _command(generator: Callable[..., dict[str, Any]]) -> Callable[..., None]:
    """A command whose options are the generator's parameters."""

    def command(output: Path | None, **sizes: int) -> None:
        write_job(generator(**sizes), output)

    counts = [
        parameter.replace(annotation=Annotated[int, typer.Option(min=0)])
        for parameter in inspect.signature(generator).parameters.values()
    ]
    command.__signature__ = inspect.Signature([*counts, _OUTPUT])  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in (*counts, _OUTPUT)}
    command.__doc__ = generator.__doc__
    return command


for name, definition in PROBLEMS.items():
    generate.command(name)(_command(definition.generate))
