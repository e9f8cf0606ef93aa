"""`netfront generate`: a subcommand for each problem, with its generator's parameters as options."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.files import Output, write_job
from netfront.problems.registry import PROBLEMS

generate = typer.Typer(help="Write a ready job on a made-up network.", no_args_is_help=True)

_OUTPUT_PARAMETER = inspect.Parameter(
    "output", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Output
)


def _command_for(generator: Callable[..., dict[str, Any]]) -> Callable[..., None]:
    """Return a command that writes the job which a generator makes. Its options are the generator's."""

    def command(output: Path | None, **sizes: int) -> None:
        write_job(generator(**sizes), output)

    size_parameters = [
        parameter.replace(annotation=Annotated[int, typer.Option(min=0)])
        for parameter in inspect.signature(generator).parameters.values()
    ]
    parameters = [*size_parameters, _OUTPUT_PARAMETER]
    # Typer builds the options and the help from these three attributes.
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__doc__ = generator.__doc__
    return command


for name, definition in PROBLEMS.items():
    generate.command(name)(_command_for(definition.generate))
