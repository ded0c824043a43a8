"""Labels in another order are aligned, and those that only partly match are refused."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import warmlap
from warmlap import Classes, InvalidCostError, Pairs, Points

COSTS = pd.DataFrame([[1, 5], [2, 9], [3, 4]], ["Al", "Bo", "Cy"], ["North", "South"])
ROOM = pd.Series({"South": 1, "North": 2})
COURIERS = pd.DataFrame({"x": [0, 10], "y": [0, 0]}, ["Al", "Bo"])
ORDERS = pd.DataFrame({"y": [0, 0, 0], "x": [1, 4, 12]}, ["soup", "rice", "cake"])


def test_capacities_go_by_their_labels(client):
    for solver in (warmlap, client):
        assert solver.solve(COSTS, col_capacity=ROOM).total == 7
        batch = solver.solve_batch([COSTS, COSTS[["South", "North"]]], col_capacity=ROOM)
        assert [each.total for each in batch] == [7, 7]
    warmlap.verify(COSTS, warmlap.solve(COSTS, col_capacity=ROOM))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_latitude_and_longitude_go_by_their_names(frame):
    porto, lisbon = frame({"lon": [-8.61], "lat": [41.15]}), {"lat": [38.72], "lon": [-9.14]}
    expected = Points([[41.15, -8.61]], [[38.72, -9.14]], "haversine")[0, 0]
    assert Points(porto, frame(lisbon), "haversine")[0, 0] == expected
    assert Points(porto, porto[["lat", "lon"]], "haversine")[0, 0] == 0


def test_terms_take_the_order_of_the_form_from_either_side():
    points = Points(COURIERS, ORDERS)
    priority = pd.Series({"cake": 100, "soup": 0, "rice": 10})
    assert np.asarray(priority - points).tolist() == [[-1, 6, 88], [-9, 4, 98]]
    vehicle, parcel = (
        pd.Series({"Bo": "van", "Al": "bike"}),
        priority.map({0: "S", 10: "S", 100: "L"}),
    )
    may_carry = pd.DataFrame({"S": [True, True], "L": [True, False]}, ["van", "bike"])
    rules = Classes(vehicle, parcel, may_carry) + Pairs([0], [1], 50)
    assert np.asarray(rules + points).tolist() == [[1, 4, np.inf], [59, 6, 2]]
    assert warmlap.solve(points, row_capacity=pd.Series({"Bo": 3, "Al": 0})).total == 17


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: warmlap.solve(COSTS, col_capacity=ROOM.rename({"South": "East"})), "has 'South'"),
        (lambda: Points(COURIERS, ORDERS.rename(columns={"y": "z"})), "has 'y'"),
        (lambda: Points(COURIERS, ORDERS) - pd.Series(1, ["soup", "rice", "rice"]), "has 'cake'"),
    ],
)
def test_labels_that_only_partly_match_are_refused(make, complaint):
    with pytest.raises(InvalidCostError, match=complaint):
        make()


def test_labels_that_share_nothing_go_by_position_with_a_warning(recwarn):
    assert warmlap.solve(COSTS, col_capacity=pd.Series([2, 1])).total == 7
    assert not recwarn
    with pytest.warns(UserWarning, match="share no label"):
        assert Points(COURIERS, ORDERS.add_prefix("pickup_"))[1, 0] == np.hypot(10, 1)
