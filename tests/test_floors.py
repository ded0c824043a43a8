import pytest

from tests.floors import faults


@pytest.mark.parametrize(
    ("file", "header", "is_allowed"),
    [
        ("exact/a.cpp", '"lists/b.hpp"', True),
        ("exact/a.cpp", "<vector>", True),
        ("binding/a.cpp", "<pybind11/stl.h>", True),
        ("exact/a.cpp", '"prices/b.hpp"', False),
        ("prices/landmarks/a.cpp", "<exact/b.hpp>", False),
        ("core/a.hpp", '"core/../plan/b.hpp"', False),
        ("plan/a.cpp", "<pybind11/stl.h>", False),
        ("a.cpp", "<vector>", False),
    ],
)
def test_an_include_may_only_point_down(tmp_path, file, header, is_allowed):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text(f"#include {header}\n")
    assert any(faults(tmp_path)) != is_allowed
