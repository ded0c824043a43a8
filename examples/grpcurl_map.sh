#!/bin/sh
# From GPS positions to pairs, ETAs and paths, on the server's map of that name.
grpcurl -plaintext -d '{"problem": {"constrained": {"paths": true, "routes": {
    "map": "'"${2:-town}"'",
    "a": {"shape": [2, 2], "values": [41.1410, -8.6290, 41.1610, -8.6010]},
    "b": {"shape": [2, 2], "values": [41.1590, -8.6050, 41.1450, -8.6200]}}}}}' \
  "${1:-127.0.0.1:50051}" warmlap.v1.AssignmentService/Solve
