"""Fits a network to examples, one epoch at a time, with a checkpoint that can resume it."""

import copy
import json
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import safetensors.torch
import torch
from torch import Tensor

from warmlap.neural.manifest import ModelError
from warmlap.neural.networks import Network
from warmlap.neural.store import write_atomically

# An example is the loss that a network has on it.
Example: TypeAlias = Callable[[Any], Tensor]

_WEIGHT_DECAY = 1e-4
_PLATEAU_FACTOR = 0.5
# In validations, of which an epoch has one for each so many examples.
_PLATEAU_PATIENCE = 10
_EXAMPLES_PER_VALIDATION = 450
_BATCH = 4
_LARGEST_GRADIENT = 1.0
# What is validated and kept is a running average of the weights, over about this many steps. It
# has far less of the noise of small batches.
_AVERAGED_STEPS = 200
_CHECKPOINT_VERSION = 1


class Trainer:
    def __init__(self, network: Network, seed: int) -> None:
        self.network, self.seed = network, seed
        self.optimizer = torch.optim.AdamW(
            network.parameters(), network.learning_rate, weight_decay=_WEIGHT_DECAY
        )
        self.schedule = torch.optim.lr_scheduler.ReduceLROnPlateau(
            self.optimizer, factor=_PLATEAU_FACTOR, patience=_PLATEAU_PATIENCE, threshold_mode="abs"
        )
        self.epochs_done, self.best_loss = 0, math.inf
        self.average = copy.deepcopy(network).requires_grad_(False)
        self.best_weights = _weights(network)

    def run_epoch(self, training: Sequence[Example], validation: Sequence[Example]) -> None:
        order = np.random.default_rng([self.seed, self.epochs_done]).permutation(len(training))
        steps = math.ceil(len(order) / _BATCH)
        step = self.epochs_done * steps
        for part in np.array_split(order, math.ceil(len(order) / _EXAMPLES_PER_VALIDATION)):
            for start in range(0, len(part), _BATCH):
                step += 1
                self._step([training[number] for number in part[start : start + _BATCH]], step)
            score = float(np.mean([float(each(self.average)) for each in validation]))
            self.schedule.step(score)
            if score < self.best_loss:
                self.best_loss, self.best_weights = score, _weights(self.average)
        self.epochs_done += 1

    def save(self, path: Path, run: str) -> None:
        """`run` describes the training, so that another cannot resume from it."""
        versions = {
            "now": _weights(self.network),
            "average": _weights(self.average),
            "best": self.best_weights,
        }
        tensors = {
            f"{name}/{key}": weights[key] for name, weights in versions.items() for key in weights
        }
        state = self.optimizer.state_dict()
        for number, moments in state["state"].items():
            tensors |= {f"{number}/{key}": value for key, value in moments.items()}
        progress = {
            "format_version": _CHECKPOINT_VERSION,
            "run": run,
            "epochs_done": self.epochs_done,
            "best_loss": self.best_loss,
            "groups": state["param_groups"],
            "schedule": self.schedule.state_dict(),
        }
        write_atomically(path, safetensors.torch.save(tensors, {"progress": json.dumps(progress)}))

    def resume(self, path: Path, run: str) -> None:
        parts: dict[str, dict[str, Tensor]] = {}
        try:
            with safetensors.safe_open(path, "pt") as file:
                progress = json.loads(file.metadata()["progress"])
            for key, value in safetensors.torch.load_file(path).items():
                part, _, name = key.partition("/")
                parts.setdefault(part, {})[name] = value
        except (safetensors.SafetensorError, KeyError, TypeError, ValueError) as error:
            raise ModelError(f"{path} is corrupt ({error}); delete it to start again") from None
        if (progress["format_version"], progress["run"]) != (_CHECKPOINT_VERSION, run):
            raise ModelError(
                f"{path} belongs to `{progress['run']}`; run that, or choose another name"
            )
        self.network.load_state_dict(parts.pop("now"))
        self.average.load_state_dict(parts.pop("average"))
        self.best_weights = parts.pop("best")
        state = {int(number): moments for number, moments in parts.items()}
        self.optimizer.load_state_dict({"state": state, "param_groups": progress["groups"]})
        self.schedule.load_state_dict(progress["schedule"])
        self.epochs_done, self.best_loss = progress["epochs_done"], progress["best_loss"]

    def _step(self, batch: Sequence[Example], step: int) -> None:
        self.optimizer.zero_grad()
        for example in batch:
            torch.autograd.backward(example(self.network) / len(batch))
        if torch.nn.utils.clip_grad_norm_(self.network.parameters(), _LARGEST_GRADIENT).isfinite():
            self.optimizer.step()
        for mean, now in zip(self.average.parameters(), self.network.parameters(), strict=True):
            mean.lerp_(now.detach(), 1 / min(1 + step / 10, _AVERAGED_STEPS))


def _weights(network: Network) -> dict[str, Tensor]:
    return {key: value.clone() for key, value in network.state_dict().items()}
