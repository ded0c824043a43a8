"""`warmlap solve`"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial as with_arguments
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Option

import warmlap
from warmlap.cli import files
from warmlap.cli.answer import Answer, check_the_format, named
from warmlap.cli.files import maps
from warmlap.cli.files.reading import Labelled, Layout, Reading
from warmlap.cli.files.rules import Lists
from warmlap.cli.terminal import ExitCode, fail, printable, working
from warmlap.cli.watching import solve_in_view
from warmlap.solver.box_formats import BoxFormat
from warmlap.solver.errors import describe_blockage
from warmlap.solver.geometry import BOX_METRICS, BoxMetric, Metric
from warmlap.solver.maps.profiles import ProfileName
from warmlap.solver.options import NO_OPTIONS, PER_LINE, NanPolicy
from warmlap.solver.problem import Mode
from warmlap.solver.result import Result
from warmlap.solver.saving import check_writable, drafts

_MOST_NOTES = 30
_FLAGS = {
    'nan_policy="forbid"': "--nan-policy forbid",
    "partial=True": "--partial",
    "format=": "--box-format ",
    "supply and demand": "--supply and --demand",
} | {name: f"--{name.replace('_', '-')}" for name in PER_LINE if "_" in name}


def _list(meaning: str) -> Any:
    return Option(metavar="LIST", help=meaning)


def solve(
    file: Annotated[
        str, typer.Argument(help="The file that holds the costs. - is standard input.")
    ],
    second_file: Annotated[
        str | None,
        typer.Argument(
            help="With a second file, both hold points or places: first the rows, then the columns."
        ),
    ] = None,
    metric: Annotated[
        Literal[Metric, BoxMetric] | None,
        Option(help="Measure pairs by this.  [default: euclidean, or haversine for latitudes]"),
    ] = None,
    box_format: Annotated[
        BoxFormat | None, Option(help="How the files write a box.  [default: xyxy]")
    ] = None,
    roads: Annotated[
        str | None,
        Option(metavar="FILE", help="Travel on this map, OpenStreetMap extract or list of edges."),
    ] = None,
    profile: Annotated[
        ProfileName | None, Option(help="Who travels on an extract's streets.  [default: car]")
    ] = None,
    map_name: Annotated[
        str | None, Option("--map", metavar="NAME", help="Travel on this map of the --server.")
    ] = None,
    two_way: Annotated[bool, Option("--two-way", help="Each edge also runs back.")] = False,
    row_capacity: Annotated[
        str, Option(metavar="N|LIST", help="How many columns a row may take.")
    ] = "1",
    col_capacity: Annotated[
        str, Option(metavar="N|LIST", help="How many rows a column may take.")
    ] = "1",
    row_minimum: Annotated[
        str, Option(metavar="N|LIST", help="The fewest columns that a row may take.")
    ] = "0",
    col_minimum: Annotated[
        str, Option(metavar="N|LIST", help="The fewest rows that a column may take.")
    ] = "0",
    supply: Annotated[
        str | None, Option(metavar="N|LIST", help="The amount that each row has to send.")
    ] = None,
    demand: Annotated[
        str | None, Option(metavar="N|LIST", help="The amount that each column wants.")
    ] = None,
    row_limit: Annotated[str | None, _list("The worst cost that each row may have.")] = None,
    col_limit: Annotated[str | None, _list("The worst cost that each column may have.")] = None,
    row_priority: Annotated[str | None, _list("What it is worth to serve each row.")] = None,
    col_priority: Annotated[str | None, _list("What it is worth to serve each column.")] = None,
    row_class: Annotated[
        str | None, _list("The class of each row. Only equal classes pair.")
    ] = None,
    col_class: Annotated[str | None, _list("The class of each column.")] = None,
    forbid: Annotated[
        str | None,
        Option(metavar="FILE", help="Forbid these pairs, each a row's label and a column's."),
    ] = None,
    maximize: Annotated[bool, Option("--maximize", help="Find the highest total.")] = False,
    cost_limit: Annotated[
        float | None, Option(help="Minimise the sum of (cost - limit), with any number of pairs.")
    ] = None,
    cutoff: Annotated[float | None, Option(help="Forbid a pair that is worse than this.")] = None,
    partial: Annotated[bool, Option("--partial", help="Make as many pairs as possible.")] = False,
    bottleneck: Annotated[
        bool, Option("--bottleneck", help="Make the worst pair as good as it can be.")
    ] = False,
    k_best: Annotated[int, Option(metavar="K", min=1, help="Give the K best answers.")] = 1,
    nan_policy: Annotated[
        NanPolicy, Option(help="With forbid, NaN forbids a pair and is no error.")
    ] = "raise",
    warm_start: Annotated[
        Mode, Option(help="How to guess the duals. It changes only the time.")
    ] = "auto",
    threads: Annotated[int | None, Option(min=1, help="Use at most this many threads.")] = None,
    json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    output: Annotated[
        Path | None,
        Option(help="Write the pairs to a .csv, .xlsx, .json or .geojson, or as CSV to -."),
    ] = None,
    plot: Annotated[Path | None, Option(help="Draw the pairs to a .png, .svg or .pdf.")] = None,
    layout: Annotated[
        Layout | None, Option(help="Read the table as a matrix, a list of pairs or ranked choices.")
    ] = None,
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Say whether the first line holds labels.")
    ] = None,
    row_labels: Annotated[
        bool | None,
        Option("--row-labels/--no-row-labels", help="Say whether column 1 holds labels."),
    ] = None,
    cell_range: Annotated[
        list[str] | None, Option("--range", metavar="B2:E9", help="Read only these cells.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="Read the numbers from these columns, by name or number."),
    ] = None,
    labels: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="Read the labels from these columns, by name or number."),
    ] = None,
    totals: Annotated[
        bool | None, Option("--totals/--no-totals", help="Say whether a doubtful line is a total.")
    ] = None,
    headings: Annotated[
        bool | None,
        Option("--headings/--no-headings", help="Say whether a label with no costs is a heading."),
    ] = None,
    hidden: Annotated[
        bool, Option("--hidden", help="Use a sheet's hidden rows and columns.")
    ] = False,
    delimiter: Annotated[
        str | None, Option(help="Split lines at this character, or at tab or space.")
    ] = None,
    decimal: Annotated[
        Literal[".", ","] | None, Option(help="Take this for the decimal mark.")
    ] = None,
    encoding: Annotated[
        str | None, Option(help="Decode text by this code page, such as cp1251.")
    ] = None,
    part: Annotated[
        str | None, Option(help="Read this sheet of an .xlsx, or array of an .npz.")
    ] = None,
    server: Annotated[str | None, Option(help="Solve at this host:port.")] = None,
    timeout: Annotated[float | None, Option(help="Wait this many seconds for the server.")] = None,
    request_id: Annotated[str | None, Option(help="Name the call so in the server's log.")] = None,
    tls: Annotated[bool, Option("--tls", help="Use TLS with the system's authorities.")] = False,
    tls_ca: Annotated[Path | None, Option(help="Use TLS with this authority.")] = None,
    tls_cert: Annotated[
        Path | None, Option(help="Show the server this client certificate.")
    ] = None,
    tls_key: Annotated[Path | None, Option(help="Use this private key for --tls-cert.")] = None,
    token_file: Annotated[
        Path | None, Option(help="Read the server's bearer token from this file.")
    ] = None,
) -> None:
    """Solve the problem in a file: .csv and other text, .xlsx, .json, .npy, .npz or .mtx.

    A LIST has a value for each row or column. It is a FILE, a column of one as FILE:NAME, or the
    NAME of a column or line of the table itself.
    """
    if box_format and (metric := metric or "iou") not in BOX_METRICS:
        raise ValueError(f"--box-format is for boxes, and --metric {metric} for points")
    if metric and (roads or map_name or not second_file):
        raise ValueError(
            f"{'--box-format' if box_format else '--metric'} needs two files of points"
        )
    if (roads or map_name) and not second_file:
        flag = "--roads" if roads else "--map"
        raise ValueError(
            f"{flag} needs two files of nodes or positions: the rows', then the columns'"
        )
    if map_name and (roads or not server):
        raise ValueError("--map needs --server, and takes the place of --roads")
    if (two_way or profile) and not roads:
        raise ValueError(f"{'--two-way' if two_way else '--profile'} needs --roads")
    loads_given = row_capacity, col_capacity, row_minimum, col_minimum, supply, demand
    given = {
        option: text
        for option, text in zip(PER_LINE, loads_given, strict=True)
        if text is not None and (text != str(getattr(NO_OPTIONS, option)))
    }
    if bool(row_class) != bool(col_class):
        raise ValueError("--row-class and --col-class go together")
    rules = {
        "row_limit": row_limit,
        "col_limit": col_limit,
        "row_priority": row_priority,
        "col_priority": col_priority,
        "row_class": row_class,
        "col_class": col_class,
        "forbid": forbid,
    }
    given |= {option: text for option, text in rules.items() if text}
    lists = Lists(given, (file, second_file or file))
    inputs = filter(None, (file, second_file, roads, *lists.paths()))
    paths = [Path(path).resolve() for path in inputs]
    is_piped = str(output) == "-"
    if is_piped and json:
        raise ValueError("--output - and --json would both write to standard output")
    _check_targets(None if is_piped else output, plot, paths)

    reading = Reading(
        maximize,
        nan_policy == "forbid",
        layout,
        header,
        row_labels,
        delimiter,
        decimal,
        encoding,
        part,
        totals=totals,
        headings=headings,
        margins=lists.margins,
        hidden=hidden or None,
        box_format=box_format or "xyxy",
    )
    with working("Reading the roads"):
        on_a_map = maps.read(roads, profile) if roads else map_name
    if on_a_map and two_way:
        raise ValueError("--two-way is for a list of edges, and a map has its own directions")
    has_streets = bool(map_name) or getattr(on_a_map, "coordinates", None) is not None
    writes_paths = bool(output and output.suffix.lower() == ".geojson")
    if writes_paths and (k_best > 1 or not has_streets):
        raise ValueError("a .geojson needs a map or an extract with coordinates, and no --k-best")
    readings = _for_each_file(
        reading,
        bool(second_file and (on_a_map or not roads)),
        cell_range=cell_range,
        columns=columns,
        labels=labels,
    )
    reading = readings[0]
    with working("Reading"):
        if second_file and on_a_map:
            problem = files.read_routes_on_a_map((file, second_file), on_a_map, readings)
        elif second_file and roads:
            problem = files.read_routes((file, second_file), roads, two_way, reading)
        elif second_file:
            problem = files.read_points((file, second_file), metric, readings)
        else:
            problem = files.read_costs(file, reading)
        loads, costs = lists.loads(problem, reading), lists.ruled(problem, reading)
    if k_best > 1 and (partial or bottleneck or loads):
        raise ValueError("--k-best cannot go with capacities, amounts, --partial or --bottleneck")

    security = {
        "tls": tls,
        "tls_ca": tls_ca,
        "tls_cert": tls_cert,
        "tls_key": tls_key,
        "token_file": token_file,
    }
    options: dict[str, Any] = {
        "maximize": maximize,
        "cost_limit": cost_limit,
        "cutoff": cutoff,
        "nan_policy": nan_policy,
    }
    with (
        _in_users_terms(problem),
        _solvers(server, {"timeout": timeout, "request_id": request_id}, security) as (
            solve_one,
            rank,
        ),
    ):
        if k_best > 1:
            result, *runners_up = rank(costs, k_best, **options)
        else:
            options |= {"partial": partial, "bottleneck": bottleneck, "warm_start": warm_start}
            options |= loads | {"threads": threads}
            options["paths"] = writes_paths or bool(plot and has_streets)
            result, runners_up = solve_one(costs, **options), []

    answer = Answer(problem, result, runners_up, are_choices=reading.layout == "choices")
    with drafts() as draft_of:
        if output and not is_piped:
            answer.save(draft_of(output), output.suffix)
        if plot:
            from warmlap.cli.plot import draw

            draw(problem, result, [cost for _, _, cost in answer.pairs], draft_of(plot))
    for note in reading.notes[:_MOST_NOTES]:
        print(f"note: {printable(note)}", file=sys.stderr)
    if len(reading.notes) > _MOST_NOTES:
        print(f"note: and {len(reading.notes) - _MOST_NOTES} more", file=sys.stderr)
    if is_piped:
        answer.write_csv(sys.stdout)
    elif json:
        answer.print_json()
    else:
        answer.print_text(with_pairs=not output)


def _check_targets(output: Path | None, plot: Path | None, inputs: list[Path]) -> None:
    """Before any work is done, and any file is touched."""
    if output:
        check_the_format(output)
    if plot:
        if not find_spec("matplotlib"):
            raise ImportError("--plot needs matplotlib: pip install 'warmlap[plot]'")
        from warmlap.cli.plot import check_the_picture_format

        check_the_picture_format(plot)
    if output and plot and output.resolve() == plot.resolve():
        raise ValueError("--output and --plot name the same file")
    for target in filter(None, (output, plot)):
        if target.resolve() in inputs:
            raise ValueError(f"{target} is the input; choose another name to write to")
        check_writable(target)


def _for_each_file(
    reading: Reading, are_two: bool, **given: list[str] | None
) -> tuple[Reading, Reading]:
    """A flag that is given twice has one value for each file of points."""
    if any(len(values or ()) > 1 + are_two for values in given.values()):
        raise ValueError("give --range, --columns and --labels at most once for each table")
    chosen: list[dict[str, Any]] = [{k: v[at] for k, v in given.items() if v} for at in (0, -1)]
    return replace(reading, **chosen[0]), replace(reading, **chosen[1])


@contextmanager
def _solvers(
    server: str | None, call: dict[str, Any], security: dict[str, Any]
) -> Iterator[tuple[Callable[..., Result], Callable[..., list[Result]]]]:
    if not server:
        yield solve_in_view if sys.stderr.isatty() else warmlap.solve, warmlap.k_best
        return
    try:
        with warmlap.Client(server, **security) as client, working("Solving"):
            yield (
                with_arguments(client.solve, **call),
                with_arguments(client.k_best, **call),
            )
    except warmlap.ServiceError as error:
        is_unreachable = isinstance(error, ConnectionError | TimeoutError)
        code = ExitCode.UNREACHABLE if is_unreachable else ExitCode.FAILURE
        fail(f"{error} (request {error.request_id})", code)


@contextmanager
def _in_users_terms(problem: Labelled) -> Iterator[None]:
    try:
        yield
    except warmlap.InfeasibleError as error:
        rows, cols = named(error.rows, problem.row_labels), named(error.cols, problem.col_labels)
        blockage, _, advice = str(error).partition("; ")
        # Or else a server has cut the lists short, and only its message has the right counts.
        if blockage == describe_blockage(error.rows, error.cols, error._shortage):
            blockage = describe_blockage(rows, cols, error._shortage)
        fail(f"{blockage}; {_with_flags(advice)}", ExitCode.INFEASIBLE)
    except ValueError as error:
        raise ValueError(_with_flags(str(error))) from None


def _with_flags(message: str) -> str:
    for in_python, flag in _FLAGS.items():
        message = message.replace(in_python, flag)
    return message
