#!/bin/sh
# Calls a server with no Python and no copy of the proto: grpcurl asks the server for it.
grpcurl -plaintext \
  -d '{"problem": {"dense": {"shape": [2, 3], "values": [4, 1, 3, 2, "Infinity", 5]}}}' \
  "${1:-127.0.0.1:50051}" warmlap.v1.AssignmentService/Solve
