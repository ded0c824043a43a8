import json
import shutil

import pytest

from warmlap.neural.manifest import ModelError
from warmlap.neural.model import Model
from warmlap.neural.store import SHIPPED, Store


@pytest.fixture
def store(tmp_path):
    shutil.copytree(SHIPPED / "landmark-1", tmp_path / "mine")
    return Store(tmp_path)


def test_a_users_models_lie_on_top_of_the_shipped_ones(store):
    assert store.names() == ["landmark-1", "mine", "paper-1", "rowdual-1", "rowdual-2"]
    assert store.current() == "rowdual-2"
    store.use("mine")
    assert Store(store.folder).current() == "mine"


def test_an_entry_never_changes_and_a_failed_write_leaves_nothing(store):
    manifest, weights = store.read("mine")
    with pytest.raises(ModelError, match="'mine' exists"):
        store.add("mine", manifest, weights)
    manifest.evaluation["not json"] = object()
    with pytest.raises(TypeError):
        store.add("other", manifest, weights)
    assert [path.name for path in store.folder.iterdir()] == ["mine"]


@pytest.mark.parametrize("name", ["../mine", "/etc", "", "missing"])
def test_a_name_is_never_a_path(store, name):
    with pytest.raises(ModelError, match="there is no model"):
        store.use(name)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 2}, "its format_version is 2; this warmlap reads 1"),
        ({"feature_set": "other"}, "its feature_set is 'other'"),
        ({"sha256": "0"}, "do not match their checksum"),
        ({"gate": {}}, "has no 'min_density'"),
        ({"architecture": {"width": 10**9}}, "width is 1000000000"),
        ({"architecture": {"depth": 1}}, "malformed"),
        ({"architecture": {"width": 8}}, "state_dict"),
    ],
)
def test_a_corrupt_or_incompatible_entry_is_refused_by_name(store, change, cause):
    path = store.folder / "mine" / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(ModelError, match=f"model 'mine' is refused: .*{cause}"):
        Model.load(store, "mine")


@pytest.mark.parametrize("name", ["landmark-1", "paper-1"])
def test_a_shipped_model_saw_as_many_matrices_as_the_papers_all_synthetic(store, name):
    manifest, _ = store.read(name)
    assert manifest.evaluation["training_problems"] >= 1700
    assert "--data" not in manifest.training_command
