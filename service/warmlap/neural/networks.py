"""The two networks. RowDualNet predicts the smaller side's duals, and LandmarkNet the larger's."""

from typing import TypeAlias

from warmlap.neural.landmark_network import LandmarkInputs, LandmarkNet
from warmlap.neural.manifest import Architecture, PaperArchitecture, RefiningArchitecture
from warmlap.neural.row_network import RefiningNet, RowDualNet, RowInputs

Network: TypeAlias = RowDualNet | LandmarkNet
Inputs: TypeAlias = RowInputs | LandmarkInputs


def new_network(architecture: Architecture) -> Network:
    if isinstance(architecture, RefiningArchitecture):
        return RefiningNet(architecture)
    if isinstance(architecture, PaperArchitecture):
        return RowDualNet(architecture)
    return LandmarkNet(architecture)
