"""A whole training run: label, fit, calibrate the gate, compare with a cold start, store."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeAlias

import safetensors.torch
import torch

from warmlap.neural import evaluation
from warmlap.neural.datasets import Source, Split
from warmlap.neural.examples import Example, example_of
from warmlap.neural.manifest import Architecture, Manifest
from warmlap.neural.model import Model
from warmlap.neural.networks import new_network
from warmlap.neural.store import Store
from warmlap.neural.trainer import Trainer

# Wraps a stage's items, as a progress bar does.
Track: TypeAlias = Callable[[Sequence[Any], str], Iterable[Any]]


def train(
    store: Store,
    name: str,
    start: Architecture | str,
    split: Split,
    *,
    epochs: int,
    seed: int,
    command: str,
    track: Track,
) -> Manifest:
    """`start` is a new network's architecture, or the name of a model to fine-tune."""
    torch.manual_seed(seed)
    network = Model.load(store, start).network if isinstance(start, str) else new_network(start)
    trainer = Trainer(network, seed)
    checkpoint = store.folder / f".{name}.checkpoint"
    if checkpoint.exists():
        trainer.resume(checkpoint, command)
    # Fails now, not hours later, if the store cannot be written.
    store.folder.mkdir(parents=True, exist_ok=True)

    label = partial(_label, network.architecture)
    validation = list(map(label, track(split.validation, "Solving validation problems")))
    training = list(map(label, track(split.training, "Solving training problems")))
    for _ in track(range(trainer.epochs_done, epochs), "Training"):
        trainer.run_epoch(training, validation)
        trainer.save(checkpoint, command)

    network.load_state_dict(trainer.best_weights)
    model = Model(name, network, min_density=0)
    model.min_density = evaluation.calibrate(
        evaluation.try_on(model, each) for each in track(split.validation, "Calibrating the gate")
    )
    held_back = track(split.held_back, "Comparing with a cold start")
    summary = evaluation.summarise(evaluation.try_on(model, each) for each in held_back)
    findings = {
        "training_problems": len(training),
        "validation_loss": round(trainer.best_loss, 4),
        "held_back": summary,
    }
    manifest = Manifest(network.architecture, model.min_density, command, evaluation=findings)
    store.add(name, manifest, safetensors.torch.save(trainer.best_weights))
    checkpoint.unlink(missing_ok=True)
    return manifest


def _label(architecture: Architecture, source: Source) -> Example:
    try:
        return example_of(source.load(), architecture)
    except (ValueError, OSError, EOFError) as error:
        raise ValueError(f"{source.name} cannot be trained on: {error}") from None
