import inspect
import pydoc

import pytest

import warmlap
from warmlap.client.asynchronous import AsyncStream
from warmlap.client.blocking import Stream
from warmlap.solver.options import OptionKeywords, Options

WAYS_IN = [
    *(warmlap.solve, warmlap.Client.solve, warmlap.AsyncClient.solve),
    *(warmlap.solve_batch, warmlap.Client.solve_batch, warmlap.AsyncClient.solve_batch),
    *(Stream.solve, AsyncStream.solve),
]


def test_type_checkers_see_every_option():
    assert list(OptionKeywords.__annotations__) == list(Options._fields)


@pytest.mark.parametrize("function", WAYS_IN, ids=lambda function: function.__qualname__)
def test_help_shows_every_option_with_its_default(function):
    parameters = inspect.signature(function).parameters
    assert {name: parameters[name].default for name in Options._fields} == Options._field_defaults
    assert "cost_limit: float | None = None" in pydoc.plain(pydoc.render_doc(function))


@pytest.mark.parametrize("function", [warmlap.solve, warmlap.solve_batch])
def test_a_misspelt_option_is_refused_by_name(function):
    with pytest.raises(TypeError, match="unexpected keyword argument 'maximise'"):
        function([], maximise=True)
