import numpy as np
import pytest
import torch

from warmlap.neural import datasets
from warmlap.neural.examples import example_of, loss
from warmlap.neural.manifest import ARCHITECTURES, ModelError
from warmlap.neural.store import Store
from warmlap.neural.training import train

SPLIT = datasets.synthetic(["factors", "uniform"], [60, 90], 40, seed=0)


def run(
    store, epochs, track=lambda items, _: items, command="train", start=ARCHITECTURES["context"]
):
    return train(store, "new", start, SPLIT, epochs=epochs, seed=0, command=command, track=track)


def stop_in_the_third_epoch(items, stage):
    for item in items:
        if stage == "Training" and item == 2:
            raise KeyboardInterrupt
        yield item


def test_the_optimal_duals_have_the_lowest_loss_and_are_centred():
    example = example_of(np.random.default_rng(0).random((80, 80)))
    assert abs(example.duals.mean()) < 1e-6
    assert loss(example.duals, example) == pytest.approx(np.log(0.01), abs=1e-3)
    assert loss(torch.zeros(80), example) > np.log(0.1)


def test_training_lowers_the_validation_loss_and_calibrates_the_gate(tmp_path):
    brief, longer = (run(Store(tmp_path / str(epochs)), epochs) for epochs in (1, 10))
    assert longer.evaluation["validation_loss"] < brief.evaluation["validation_loss"] - 0.1
    assert longer.min_density >= 1
    assert set(longer.evaluation["held_back"]) == {"factors", "uniform"}


def test_a_resumed_run_ends_with_the_weights_of_an_unbroken_one(tmp_path):
    whole, broken = Store(tmp_path / "whole"), Store(tmp_path / "broken")
    run(whole, 4)
    with pytest.raises(KeyboardInterrupt):
        run(broken, 4, stop_in_the_third_epoch)
    with pytest.raises(ModelError, match="belongs to `train`"):
        run(broken, 4, command="another")
    stages = {}
    run(broken, 4, lambda items, stage: stages.setdefault(stage, items))
    assert list(stages["Training"]) == [2, 3]
    assert broken.read("new")[1] == whole.read("new")[1]
    assert [path.name for path in broken.folder.iterdir()] == ["new"]


def test_fine_tuning_keeps_the_architecture(tmp_path):
    assert run(Store(tmp_path), 1, start="paper-1").architecture == ARCHITECTURES["paper"]


def test_held_out_problems_are_never_trained_on():
    names = [source.name for part in SPLIT for source in part]
    assert (len(SPLIT.training), len(set(names))) == (40, len(names))
