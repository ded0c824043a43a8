import csv
import json
import socket
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pytest

import warmlap

TABLE = ",=SUM(A1),[red]$x$,Depot\nAl,1,5,\n@Bo,2,9,inf\n"
ANSWER = {
    "total": 7,
    "pairs": [
        {"row": "Al", "col": "[red]$x$", "cost": 5},
        {"row": "@Bo", "col": "=SUM(A1)", "cost": 2},
    ],
    "unmatched_rows": [],
    "unmatched_cols": ["Depot"],
}


def run(*words, given=TABLE, python=()):
    command = [sys.executable, *python, "-m", "warmlap", *map(str, words)]
    return subprocess.run(command, input=given, capture_output=True, text=True, timeout=120)


def test_json_locally_and_through_a_server(server):
    assert json.loads(run("solve", "-", "--json").stdout) == ANSWER
    assert json.loads(run("solve", "-", "--json", "--server", server.address).stdout) == ANSWER


def test_the_librarys_options_are_flags():
    flags = ["--maximize", "--cost-limit", 3, "--partial", "--nan-policy", "forbid", "--threads", 1]
    answer = json.loads(run("solve", "-", "--json", *flags, given="1,nan\n8,5").stdout)
    assert (answer["pairs"], answer["unmatched_rows"]) == ([{"row": 1, "col": 0, "cost": 8}], [0])


def test_the_table_shows_labels_as_they_are_and_what_was_left():
    lines = run("solve", "-", given=TABLE.replace("Al", "A\x1b[2Jl")).stdout.splitlines()
    assert lines[2].split() == [r"A\x1b[2Jl", "[red]$x$", "5"]
    assert lines[-4:] == ["total: 7", "pairs: 2", "unmatched columns: Depot", "forbidden pairs: 2"]


def test_output_keeps_a_formula_as_text_and_the_plot_is_drawn(tmp_path):
    run("solve", "-", "--output", tmp_path / "out.csv", "--plot", tmp_path / "out.png")
    assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))[1:] == [
        ["Al", "[red]$x$", "5.0"],
        ["'@Bo", "'=SUM(A1)", "2.0"],
        ["", "Depot", ""],
    ]
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_two_files_of_points(tmp_path):
    (tmp_path / "b.csv").write_text("y,x\n0,5\n1,0")
    words = ["-", tmp_path / "b.csv", "--metric", "cityblock", "--plot", tmp_path / "map.svg"]
    assert json.loads(run("solve", *words, "--json", given="x,y\n0,0\n4,0").stdout)["total"] == 2
    assert "2 pairs" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize(
    ("words", "given", "code", "message"),
    [
        (["missing.csv"], "", 2, "missing.csv: No such file"),
        (["-"], "Title\n1,2\n3,q", 2, "standard input: line 3, column 2"),
        (["-", "--nope"], "", 2, "--nope"),
        (["-", "--cost-limit", "nan"], "1", 2, "cost_limit is nan"),
        ([__file__, "--output", __file__], "", 2, "is the input"),
        (["-"], ",x,y\nAl,1,\nBo,2,", 3, "rows Al and Bo can only take column x; pass --partial"),
        (["-", "--server", "ADDRESS"], "1", 4, "cannot reach a server at 127.0.0.1"),
    ],
)
def test_an_error_is_one_line_with_its_own_exit_code(words, given, code, message):
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{bound.getsockname()[1]}"
        child = run("solve", *(word.replace("ADDRESS", address) for word in words), given=given)
    assert (child.returncode, child.stdout, child.stderr.count("\n")) == (code, "", 1)
    assert message in child.stderr


@pytest.mark.parametrize(
    "words", [["--version"], ["serve", "--help"], ["model", "list"], ["solve", "-"]]
)
def test_only_the_network_loads_torch(words):
    child = run(*words, python=["-X", "importtime"])
    assert child.returncode == 0
    assert not {"torch", "grpc", "scipy"} & {
        line.split("|")[-1].strip() for line in child.stderr.splitlines()
    }


def test_the_version():
    assert (
        run("--version").stdout.split()
        == ["warmlap", warmlap.__version__]
        == ["warmlap", version("warmlap")]
    )


def test_train_on_a_folder_then_show_and_use_the_model(tmp_path):
    for seed in range(5):
        np.save(tmp_path / f"{seed}.npy", np.random.default_rng(seed).random((40 + seed, 42)))
    store = ["--model-store", tmp_path / "models"]
    trained = run("train", "--data", tmp_path, "--fine-tune", "landmark-1", "--epochs", 1, *store)
    assert "Against a cold start" in trained.stdout
    assert run("model", "use", "custom-1", *store).returncode == 0
    assert ["*", "custom-1"] in [
        line.split()[:2] for line in run("model", "list", *store).stdout.splitlines()
    ]
    assert (
        "--fine-tune landmark-1"
        in json.loads(run("model", "show", *store).stdout)["training_command"]
    )
    assert "'custom-1' exists" in run("train", "--name", "custom-1", *store).stderr
