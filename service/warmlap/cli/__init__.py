"""The `warmlap` command. Each subcommand loads what it needs only when it runs."""

import io
import os
import sys
from typing import Annotated

import typer

import warmlap
from warmlap.cli import device, maps, model, serve, solve, train
from warmlap.cli.terminal import ExitCode, fail
from warmlap.neural.manifest import ModelError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(solve.solve)
app.command()(serve.serve)
app.command()(train.train)
app.command()(device.check_device)
app.add_typer(model.app, name="model")
app.add_typer(maps.app, name="map")


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Exact linear assignment: pair rows with columns at the lowest total cost."""
    if version or not context.invoked_subcommand:
        print(f"warmlap {warmlap.__version__}" if version else context.get_help())
        raise typer.Exit


def main() -> None:
    # gRPC's own warnings would add lines to ours, and a label may not fit the terminal's encoding.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        sys.exit(app(standalone_mode=False))
    except typer.Abort:
        fail("interrupted", ExitCode.FAILURE)
    except (ValueError, ModelError) as error:
        fail(str(error), ExitCode.BAD_INPUT)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        fail(f"{place}{error.strerror or error}", ExitCode.BAD_INPUT)
    except (ImportError, MemoryError) as error:
        fail(str(error) or "out of memory", ExitCode.FAILURE)
    except Exception as error:
        # Typer does not export the class of its usage errors.
        if not hasattr(error, "format_message"):
            raise
        fail(f"{error.format_message()} (see --help)", ExitCode.BAD_INPUT)
