"""A known table, dressed in random combinations of what people do, is read rightly or refused."""

import csv
import io
import random

import numpy as np
import openpyxl
import pytest
from scipy.optimize import linear_sum_assignment

import warmlap
from warmlap.cli.files import read_costs
from warmlap.cli.files.reading import Reading
from warmlap.cli.files.rules import Lists

NAMES = ["Ann", "Bo", "Cy", "Dee", "Eli", "Fay", "Gus", "Hal"]
JOBS = ["North", "South", "Quay", "Mill", "Park", "Dock", "Yard", "Gate"]
SPELLINGS = [
    "{}".format,
    "{}".format,
    "${}".format,
    "{} €".format,
    "{}%".format,
    "{} km".format,
    lambda value: f"{value // 60}:{value % 60:02}",
]


def as_a_matrix(cost, cell, rng):
    rows, cols = cost.shape
    heads = rng.choice([JOBS[:cols], JOBS[:cols], list(range(2019, 2019 + cols))])
    names = rng.choice([NAMES[:rows], rng.choices(NAMES, k=rows), list(range(101, 101 + rows))])
    corner = rng.choice(["", "worker", "Fahrer", "name"])
    if rng.random() < 0.3:
        heads = [*heads, rng.choice(["Total", "Summe", "Yhteensä"])]
        cost = np.column_stack([cost, np.nansum(cost, axis=1)])
    if rng.random() < 0.3:
        names = [*names, rng.choice(["Total", "Razem", "Összesen"])]
        cost = np.vstack([cost, np.nansum(cost, axis=0)])
    table = [[corner, *heads], *([k, *map(cell, row)] for k, row in zip(names, cost, strict=True))]
    if rng.random() < 0.2:
        ids = ["id", *rng.sample(range(100, 999), rows), ""]
        table = [[own, *row] for own, row in zip(ids, table, strict=False)]
    return table


def as_pairs(cost, cell, rng):
    rows, cols = rng.choice([(NAMES, JOBS), (range(1, 9), range(1, 9)), (range(31, 39), JOBS)])
    heads = rng.choice([["worker", "job", "cost"], ["from", "to", "km"], ["kuka", "mihin", "aika"]])
    body = [[rows[i], cols[j], cell(cost[i, j])] for i, j in np.argwhere(~np.isnan(cost))]
    if rng.random() < 0.5:
        rng.shuffle(body)
    order = rng.choice([[0, 1, 2], [0, 1, 2], [2, 0, 1], [0, 2, 1]])
    table = [[row[k] for k in order] for row in [heads, *body]]
    if rng.random() < 0.3:
        table = [[k - 1 if k else "", *row] for k, row in enumerate(table)]
    return table


def with_notes(table, rng):
    if rng.random() < 0.25:
        remarks = ["comment", *rng.choices(["", "ok", "call first"], k=len(table) - 1)]
        table = [[*row, remark] for row, remark in zip(table, remarks, strict=True)]
    gap = [[]] * rng.randrange(2)
    if rng.random() < 0.3:
        table = [rng.choice([["Plan for week 12"], ["Week", 12], ["Costs", "2026"]]), *gap, *table]
    if rng.random() < 0.3:
        table = [*table, *gap, [rng.choice(["Source: the depot, 2026", "* as of 3 May"])]]
    width, margin = max(map(len, table)), [""] * (rng.random() < 0.2)
    return [margin + row + [""] * (width - len(row)) for row in table]


def saved(table, rng):
    if rng.random() < 0.85:
        text = io.StringIO()
        csv.writer(text, delimiter=rng.choice(",;\t")).writerows(table)
        return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in table:
        book.active.append([None if cell == "" else cell for cell in row])
    if rng.random() < 0.5:
        book.active.append(["Old", 1, 1])
        book.active.row_dimensions[len(table) + 1].hidden = True
    book.save(file)
    return file.getvalue()


def dressed(seed):
    rng = random.Random(seed)
    shape = rng.randint(3, 7), rng.randint(3, 7)
    cost = np.random.default_rng(seed).integers(3, 95, shape).astype(float)
    if rng.random() < 0.4:
        cost[rng.randrange(shape[0]), rng.randrange(shape[1])] = np.nan
    spell, mark = rng.choice(SPELLINGS), rng.choice(["", "x", "-", "\u2013", "inf"])
    layout = rng.choice([as_a_matrix, as_a_matrix, as_pairs])
    table = layout(cost, lambda value: mark if np.isnan(value) else spell(int(value)), rng)
    cost[np.isnan(cost)] = np.inf
    return saved(with_notes(table, rng), rng), cost[linear_sum_assignment(cost)].sum()


def as_choices(rng):
    people, ranks = rng.randint(3, 7), rng.randint(2, 4)
    jobs = rng.choice([JOBS, [f"Project {k}" for k in range(1, 9)], range(11, 19)])
    heads = rng.choice(["Choice {}".format, "Preference #{}".format, "{}. Wunsch".format])
    table, cost = [["Name", *map(heads, range(1, ranks + 1))]], np.full((people, 8), np.inf)
    for row in range(people):
        chosen = rng.sample([k for k in range(8) if k != row], rng.randrange(ranks))
        chosen.insert(rng.randint(0, len(chosen)), row)
        cost[row, chosen] = range(1, len(chosen) + 1)
        table.append([NAMES[row], *(jobs[k] for k in chosen), *[""] * (ranks - len(chosen))])
    if rng.random() < 0.5:
        stamps = [[f"2026-03-02 9:1{k}:00", f"p{k}@example.org"] for k in range(people)]
        table = [a + b for a, b in zip([["Timestamp", "Email"], *stamps], table, strict=True)]
    return table, cost[linear_sum_assignment(cost)].sum()


def as_transport(rng):
    rows, cols = rng.randint(2, 6), rng.randint(2, 6)
    numbers = np.random.default_rng(rng.randrange(10**9))
    cost, plan = numbers.integers(3, 95, (rows, cols)), numbers.integers(1, 9, (rows, cols))
    supply, demand = plan.sum(axis=1), plan.sum(axis=0)
    table = [
        [rng.choice(["", "Plant"]), *JOBS[:cols], rng.choice(["Supply", "Capacity", "Output"])],
        *([NAMES[k], *cost[k].tolist(), int(supply[k])] for k in range(rows)),
        [rng.choice(["Demand", "Required"]), *demand.tolist(), rng.choice(["", int(plan.sum())])],
    ]
    units = cost.repeat(supply, axis=0).repeat(demand, axis=1)
    return table, units[linear_sum_assignment(units)].sum()


@pytest.mark.parametrize("layout", [as_choices, as_transport])
def test_dressed_choices_and_amounts_give_their_total_or_a_refusal(layout, tmp_path):
    refusals, path = 0, tmp_path / "table"
    for seed in range(200):
        rng, reading = random.Random(seed), Reading()
        table, total = layout(rng)
        path.write_bytes(saved(with_notes(table, rng), rng))
        try:
            problem = read_costs(str(path), reading)
        except ValueError:
            refusals += 1
        else:
            loads = Lists({}, ("", "")).loads(problem, reading)
            assert warmlap.solve(problem.costs, **loads).total == total, (seed, table)
    assert refusals < 20


@pytest.mark.parametrize("first", [0, 400])
def test_a_dressed_table_gives_its_total_or_a_refusal(first, tmp_path):
    refusals, path = 0, tmp_path / "table"
    for seed in range(first, first + 400):
        content, total = dressed(seed)
        path.write_bytes(content)
        try:
            problem = read_costs(str(path), Reading())
        except ValueError:
            refusals += 1
        else:
            assert warmlap.solve(problem.costs).total == total, (seed, content)
    assert refusals < 60
