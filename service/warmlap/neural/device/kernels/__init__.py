"""The operations as fused Triton kernels. Importing this needs Triton.

Within a launch, a buffer is only read, only written, or only added to atomically. Shapes are passed
at run time, so a new one compiles nothing. The second axis of each grid is the batch's.
"""

from warmlap.neural.device.kernels import jump, reads, rows, sweeps
from warmlap.neural.device.operations import Operations

FUSED = Operations(
    rows.normalise,
    rows.statistics,
    reads.lowest,
    reads.min_tricks,
    reads.weigh,
    jump.jump,
    sweeps.sweep,
)
