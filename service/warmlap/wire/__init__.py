"""The generated stubs, and the one codec between their messages and the solver's types."""

SERVICE = "warmlap.v1.AssignmentService"
DEFAULT_ADDRESS = "127.0.0.1:50051"
# A message costs several times its size in memory, and is read before it can be refused.
MAX_MESSAGE_BYTES = 8 << 20
MAX_BATCH_PROBLEMS = 10_000
