#!/bin/sh
# Calls a server with plain HTTP and JSON, through Envoy: with a matrix, and then on a named map.
solve() {
  curl --silent --show-error --fail-with-body --noproxy 127.0.0.1 --write-out '\n' \
    --header 'content-type: application/json' --data "$1" \
    "http://$address/warmlap.v1.AssignmentService/Solve"
}
address=${1:-127.0.0.1:8080}

solve '{"problem": {"dense": {"shape": [2, 3], "values": [4, 1, 3, 2, "Infinity", 5]}}}' &&
  solve '{"problem": {"constrained": {"paths": true, "routes": {"map": "'"${2:-town}"'",
    "a": {"shape": [2, 2], "values": [41.1410, -8.6290, 41.1610, -8.6010]},
    "b": {"shape": [2, 2], "values": [41.1590, -8.6050, 41.1450, -8.6200]}}}}}'
