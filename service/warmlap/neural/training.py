"""A whole training run: label, fit, calibrate the gate, compare with a cold start, store."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeAlias

import safetensors.torch
import torch

from warmlap.neural import evaluation
from warmlap.neural.datasets import Source, Split
from warmlap.neural.device.examples import JumpExample, jump_examples, jump_loss
from warmlap.neural.examples import TRAINING_OPTIONS, example_of, loss
from warmlap.neural.manifest import Architecture, Manifest, RefiningArchitecture
from warmlap.neural.model import Model
from warmlap.neural.networks import Network, new_network
from warmlap.neural.row_network import RefiningNet
from warmlap.neural.store import Store
from warmlap.neural.trainer import Example, Trainer
from warmlap.solver.arrays import Matrix
from warmlap.solver.problem import Problem

# A refining model takes its first guesses and their gate from this one, and learns only its jumps.
_FIRST_GUESSES = "paper-1"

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
    network = Model.load(store, start).network if isinstance(start, str) else _new(store, start)
    trainer = Trainer(network, seed)
    checkpoint = store.folder / f".{name}.checkpoint"
    if checkpoint.exists():
        trainer.resume(checkpoint, command)
    # Fails now, not hours later, if the store cannot be written.
    store.folder.mkdir(parents=True, exist_ok=True)

    validation = _label(
        network.architecture, track(split.validation, "Solving validation problems")
    )
    training = _label(network.architecture, track(split.training, "Solving training problems"))
    for _ in track(range(trainer.epochs_done, epochs), "Training"):
        trainer.run_epoch(training, validation)
        trainer.save(checkpoint, command)

    network.load_state_dict(trainer.best_weights)
    model = Model(name, network, min_density=0)
    if isinstance(network.architecture, RefiningArchitecture):
        model.stages_matrices, model.min_density = True, store.read(_FIRST_GUESSES)[0].min_density
    else:
        calibrating = track(split.validation, "Calibrating the gate")
        model.min_density = evaluation.calibrate(evaluation.try_on(model, k) for k in calibrating)
    held_back = track(split.held_back, "Comparing with a cold start")
    summary = evaluation.summarise(evaluation.try_on(model, each) for each in held_back)
    findings = {
        "training_problems": len(split.training),
        "validation_loss": round(trainer.best_loss, 4),
        "held_back": summary,
    }
    manifest = Manifest(network.architecture, model.min_density, command, evaluation=findings)
    store.add(name, manifest, safetensors.torch.save(trainer.best_weights))
    checkpoint.unlink(missing_ok=True)
    return manifest


def _new(store: Store, architecture: Architecture) -> Network:
    network = new_network(architecture)
    if isinstance(architecture, RefiningArchitecture):
        first = Model.load(store, _FIRST_GUESSES).network
        network.load_state_dict(first.state_dict(), strict=False)
    return network


def _label(architecture: Architecture, sources: Iterable[Source]) -> list[Example]:
    examples: list[Example] = []
    for source in sources:
        try:
            examples += _examples(architecture, source.load())
        except (ValueError, OSError, EOFError) as error:
            raise ValueError(f"{source.name} cannot be trained on: {error}") from None
    if not examples:
        raise ValueError("the problems are all too small, too easy or too tied for the device path")
    return examples


def _examples(architecture: Architecture, matrix: Matrix) -> list[Example]:
    if isinstance(architecture, RefiningArchitecture):
        found = jump_examples(Problem(matrix, TRAINING_OPTIONS, "none"))
        return [partial(_of_the_jumps, each) for each in found]
    example = example_of(matrix, architecture)
    return [lambda network: loss(network([example.inputs])[0], example)]


def _of_the_jumps(example: JumpExample, network: RefiningNet) -> torch.Tensor:
    return jump_loss(network.jumps, example)
