import pytest

from load_tests.faults import FAULTS


@pytest.mark.parametrize("fault", FAULTS)
def test_no_call_fails_and_no_answer_is_wrong(fault):
    assert {sample.code for sample in fault()} == {"OK"}
