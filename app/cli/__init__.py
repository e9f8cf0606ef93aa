"""The `netfront` command."""

import sys

import typer

from app.cli import compare, files, planning, service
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


def main() -> None:
    try:
        cli()
    except InputError as error:
        sys.exit(f"netfront: {error}")
    except OSError as error:
        sys.exit(f"netfront: {error.filename}: {error.strerror}" if error.filename else f"netfront: {error}")
