"""`warmlap model`"""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from warmlap.cli.terminal import print_table
from warmlap.neural import require_extra
from warmlap.neural.manifest import ModelError
from warmlap.neural.store import Store

app = typer.Typer(help="List, show and choose the network's models.", rich_markup_mode=None)

StoreFolder: TypeAlias = Annotated[
    Path | None,
    typer.Option(
        "--model-store",
        envvar="WARMLAP_MODEL_STORE",
        help="The folder of your own models.  [default: ~/.local/share/warmlap/models]",
    ),
]


@app.command("list")
def list_models(model_store: StoreFolder = None) -> None:
    """List the models, and mark the one in use."""
    store, rows = Store(model_store), []
    for name in store.names():
        try:
            shape = store.read(name)[0].architecture
            about = f"features {shape.feature_set}, width {shape.width}, depth {shape.blocks}"
        except ModelError as error:
            about = str(error)
        rows.append(["*" if name == store.current() else "", name, about])
    print_table(["in use", "name", "about"], rows, text_columns=3)


@app.command()
def show(
    name: Annotated[
        str | None, typer.Argument(help="The model to describe.  [default: the one in use]")
    ] = None,
    model_store: StoreFolder = None,
) -> None:
    """Print a model's manifest."""
    store = Store(model_store)
    print(store.read(name or store.current())[0].to_json(), end="")


@app.command()
def use(name: str, model_store: StoreFolder = None) -> None:
    """Choose the model. Running servers swap it in within seconds."""
    require_extra("warmlap model use")
    from warmlap.neural.model import Model

    store = Store(model_store)
    Model.load(store, name)
    store.use(name)
    print(f"{name} is in use for {store.folder}")
