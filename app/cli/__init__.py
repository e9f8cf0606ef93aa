"""The `netfront` command."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from app.cli import compare, configuring, estimating, files, planning, rollouts, service, simulating
from app.cli.generate import generate
from netfront import InputError

cli = typer.Typer(
    help="Telecom network planning: the best trade-offs between cost, delay and congestion.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    planning.solve,
    simulating.simulate,
    estimating.estimate,
    rollouts.rollout,
    configuring.config,
    compare.compare,
    service.serve,
    service.worker,
    service.migrate,
    service.prune,
    service.warm,
):
    cli.command()(command)
cli.command("import")(files.import_files)
cli.add_typer(generate, name="generate")


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"netfront {version('netfront')}")
        raise typer.Exit


@cli.callback()
def _global_options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command. Invalid input or a failed file operation ends it with one line, not a traceback."""
    try:
        cli()
    except InputError as error:
        sys.exit(f"netfront: {error}")
    except OSError as error:
        reason = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        sys.exit(f"netfront: {reason}")
