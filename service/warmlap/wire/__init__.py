"""The generated stubs, and the one codec between their messages and the solver's types."""

SERVICE = "warmlap.v1.AssignmentService"
DEFAULT_ADDRESS = "127.0.0.1:50051"
# A message costs several times its size in memory, and that size is unknown until it is read.
MAX_MESSAGE_BYTES = 8 << 20
MAX_BATCH_PROBLEMS = 10_000
LONGEST_REQUEST_ID = 64
# Both sides find a silent peer after 40 s. Only the last option bounds the wait for a ping's reply.
KEEPALIVE = [
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.ping_timeout_ms", 20_000),
]
