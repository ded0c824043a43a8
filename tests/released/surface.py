"""Everything that a program can rely on, one fact to a line.

`python -m tests.released.surface > tests/released/COMMIT/surface.txt` records a release.
"""

import inspect
import re

import typer

import warmlap
from examples.local_server import LocalServer
from warmlap.cli import app

PROTOCOLS = {"__enter__", "__exit__", "__aenter__", "__aexit__"}


def facts(server):
    return sorted(
        {*library(server), *command("warmlap", typer.main.get_command(app)), *metrics(server)}
    )


def library(server):
    for name in warmlap.__all__:
        yield from member(name, getattr(warmlap, name))
    yield from member("Result.options", type(warmlap.solve([[0]]).options))
    with warmlap.Client(server.address) as client, client.stream() as stream:
        yield from attributes("Client.stream()", type(stream))
    yield from attributes("AsyncClient.stream()", warmlap.client.asynchronous.AsyncStream)


def member(name, value):
    yield name
    if inspect.isclass(value):
        yield from attributes(name, value)
        if issubclass(value, Exception):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:])
            value = value.__init__
    if inspect.isfunction(value) or inspect.isclass(value):
        yield from arguments(name, value)


def attributes(owner, kind):
    for name in dir(kind):
        if name in PROTOCOLS or not (name.startswith("_") or hasattr(Exception, name)):
            yield from member(f"{owner}.{name}", getattr(kind, name))


def arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    required = [each.name for each in parameters if each.default is each.empty]
    yield f"{name} requires ({', '.join(required)})"
    if inspect.iscoroutinefunction(function):
        yield f"{name} is awaited"
    for position, each in enumerate(parameters):
        if each.kind != each.KEYWORD_ONLY:
            yield f"{name} takes {each.name} at {position}"
        if each.default is not each.empty:
            yield f"{name} takes {each.name}={each.default!r}"


def command(name, parsed):
    yield name
    yield f"{name} requires ({', '.join(each.name for each in parsed.params if each.required)})"
    for each in parsed.params:
        yield from (f"{name} {flag}" for flag in each.opts + each.secondary_opts)
        if each.default is not None:
            yield f"{name} {each.opts[0]} defaults to {each.default}"
        if each.envvar:
            yield f"{name} {each.opts[0]} reads {each.envvar}"
    for child_name, child in getattr(parsed, "commands", {}).items():
        yield from command(f"{name} {child_name}", child)


def metrics(server):
    with warmlap.Client(server.address) as client:
        client.solve([[0]])
    page = server.get("/metrics")
    yield from (
        f"{name} is a {kind}" for name, kind in re.findall(r"# TYPE (warmlap\w+) (\w+)", page)
    )
    for name, labels in re.findall(r"^(warmlap\w+){(.*)}", page, re.MULTILINE):
        yield from (f"{name} has {label}" for label in re.findall(r'(\w+)="', labels))


if __name__ == "__main__":
    with LocalServer() as running:
        print(*facts(running), sep="\n")
