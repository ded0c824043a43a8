#!/bin/sh
# Calls a server with no Python and no copy of the proto: buf asks the server for it.
buf curl --protocol grpc --http2-prior-knowledge \
  --data '{"problem": {"dense": {"shape": [2, 3], "values": [4, 1, 3, 2, "Infinity", 5]}}}' \
  "http://${1:-127.0.0.1:50051}/warmlap.v1.AssignmentService/Solve"
