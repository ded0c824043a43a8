"""`warmlap train`"""

import shlex
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import typer

from warmlap.cli.model import StoreFolder
from warmlap.cli.terminal import print_table, track
from warmlap.neural import datasets, require_extra
from warmlap.neural.families import DEFAULT_FAMILIES
from warmlap.neural.manifest import ARCHITECTURES, Manifest, RefiningArchitecture
from warmlap.neural.store import Store


class Recipe(NamedTuple):
    families: str
    sizes: str
    matrices: int
    epochs: int


# Those of the shipped models.
_REFINING = Recipe("geometric,road,region,factors", "1024,1536", 100, 8)
_ONE_PASS = Recipe(DEFAULT_FAMILIES, "512,1536,2048,3072", 1700, 50)


def _recipe(meaning: str, least: int | None = None) -> Any:
    return typer.Option(min=least, help=f"{meaning}  [default: as for the shipped model]")


def train(
    name: Annotated[
        str | None, typer.Option(help="What to call the new model.  [default: custom-N]")
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(help="Train on this folder's .npy matrices, in place of generated ones."),
    ] = None,
    fine_tune: Annotated[
        str | None, typer.Option(help="Start from this model, and keep its architecture.")
    ] = None,
    architecture: Annotated[
        Literal["landmark", "paper", "refining"],
        typer.Option(help="refining is for the device path. The other two make one pass."),
    ] = "refining",
    families: Annotated[str | None, _recipe("Which kinds of matrix to generate.")] = None,
    sizes: Annotated[str | None, _recipe("How many rows the generated matrices have.")] = None,
    matrices: Annotated[int | None, _recipe("How many training matrices to generate.", 1)] = None,
    epochs: Annotated[int | None, _recipe("How many times to go through them.", 1)] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seed the random numbers with this.")] = 0,
    model_store: StoreFolder = None,
) -> None:
    """Train a model. If it is stopped, the same command resumes it."""
    require_extra("warmlap train")
    store = Store(model_store)
    name = store.check_new_name(name)
    kind = store.read(fine_tune)[0].architecture if fine_tune else ARCHITECTURES[architecture]
    usual = _REFINING if isinstance(kind, RefiningArchitecture) else _ONE_PASS
    families, sizes = (
        usual.families if families is None else families,
        usual.sizes if sizes is None else sizes,
    )
    matrices, epochs = matrices or usual.matrices, epochs or usual.epochs
    flags: dict[str, object] = {"name": name}
    flags |= {"fine-tune": fine_tune} if fine_tune else {"architecture": architecture}
    if data:
        flags |= {"data": data}
        split = datasets.from_folder(data, seed)
    else:
        flags |= {"families": families, "sizes": sizes, "matrices": matrices}
        split = datasets.synthetic(families.split(","), _parse_sizes(sizes), matrices, seed)
    flags |= {"epochs": epochs, "seed": seed}
    words = [word for flag, value in flags.items() for word in (f"--{flag}", str(value))]

    from warmlap.neural import training

    manifest = training.train(
        store,
        name,
        fine_tune or ARCHITECTURES[architecture],
        split,
        epochs=epochs,
        seed=seed,
        command=shlex.join(["warmlap", "train", *words]),
        track=track,
    )
    _report(manifest)
    print(f"\nSaved in {store.folder}. To choose it: warmlap model use {name}")


def _parse_sizes(sizes: str) -> list[int]:
    if not all(size.strip().isdecimal() and int(size) > 1 for size in sizes.split(",")):
        raise ValueError(f"--sizes is {sizes!r}; give whole numbers from 2 up, such as 512,1024")
    return [int(size) for size in sizes.split(",")]


def _report(manifest: Manifest) -> None:
    print("Against a cold start, on held-back problems. A speed-up below 1 is a loss.\n")
    groups = manifest.evaluation["held_back"]
    header = [name.replace("_", " ") for name in next(iter(groups.values()))]
    print_table(["family", *header], [[name, *row.values()] for name, row in groups.items()], 1)
