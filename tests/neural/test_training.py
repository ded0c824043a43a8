import numpy as np
import pytest
import torch

from warmlap.neural import datasets
from warmlap.neural.examples import example_of, loss
from warmlap.neural.manifest import ARCHITECTURES, ModelError
from warmlap.neural.model import Model
from warmlap.neural.store import Store
from warmlap.neural.training import train

SPLIT = datasets.synthetic(["factors", "uniform"], [60, 90], 40, seed=0)
FEW = datasets.synthetic(["factors", "uniform"], [60], 10, seed=0)


def run(
    store,
    epochs,
    track=lambda items, _: items,
    command="train",
    start=ARCHITECTURES["landmark"],
    split=FEW,
):
    return train(store, "new", start, split, epochs=epochs, seed=0, command=command, track=track)


def stop_in_the_third_epoch(items, stage):
    for item in items:
        if stage == "Training" and item == 2:
            raise KeyboardInterrupt
        yield item


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize(("shape", "order"), [((80, 80), "C"), ((80, 80), "F"), ((90, 70), "C")])
def test_the_optimal_duals_have_the_lowest_loss_and_are_centred(architecture, shape, order):
    cost = np.asarray(np.random.default_rng(0).random(shape), order=order)
    example = example_of(cost, ARCHITECTURES[architecture])
    assert len(example.duals) == len(example.inputs.features)
    assert abs(example.duals.mean()) < 1e-6
    assert loss(example.duals, example) == pytest.approx(np.log(1e-5), abs=0.01)
    assert loss(torch.zeros_like(example.duals), example) > np.log(1e-3)


def test_training_lowers_the_validation_loss_and_calibrates_the_gate(tmp_path):
    brief, longer = (run(Store(tmp_path / str(epochs)), epochs, split=SPLIT) for epochs in (1, 10))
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


def test_the_jumps_are_learned_and_the_papers_network_is_kept(tmp_path):
    store, split = Store(tmp_path), datasets.synthetic(["geometric"], [160], 6, seed=0)
    options = {"seed": 0, "command": "train", "track": lambda items, _: items}
    train(store, "new", ARCHITECTURES["refining"], split, epochs=2, **options)
    new, paper = (Model.load(store, name).network for name in ("new", "paper-1"))
    assert new.jumps.correction.weight.any()
    assert torch.equal(new.embed.weight, paper.embed.weight)


def test_held_out_problems_are_never_trained_on():
    names = [source.name for part in SPLIT for source in part]
    assert (len(SPLIT.training), len(set(names))) == (40, len(names))
