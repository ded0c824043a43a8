import pytest

from tests.floors import ENGINE
from tests.private_names import clashes


def test_no_file_of_the_engine_can_capture_a_name_in_another():
    assert list(clashes(ENGINE)) == []


@pytest.mark.parametrize(
    ("private", "other", "is_a_clash"),
    [
        ("enum Option {\n  kLimit,\n  kPaths\n};", "enum : int { kRows = 1, kPaths = 2 };", True),
        ("enum class Option { kPaths };", "enum : int { kRows = 1, kPaths = 2 };", False),
        ("constexpr int kLeast = 1, kMost = 2;", "inline constexpr double kMost = 3;", True),
        ("constexpr int kLeast = kMost;", "inline constexpr double kMost = 3;", False),
        ("Vector<int> half(int x) {\n}", "double half(double x);", True),
        ("int twice(int x) {\n  return half(x);\n}", "double half(double x);", False),
        ("struct Options {\n};", "class Options {\n};", True),
    ],
)
def test_a_private_name_may_be_declared_nowhere_else(tmp_path, private, other, is_a_clash):
    (tmp_path / "a.cpp").write_text(f"namespace {{\n{private}\n}}  // namespace\n")
    (tmp_path / "b.hpp").write_text(f"{other}\n")
    assert any(clashes(tmp_path)) == is_a_clash
