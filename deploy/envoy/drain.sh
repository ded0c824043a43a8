#!/bin/bash
# Envoy's preStop hook. On SIGTERM it would exit at once, and cut its calls off.
# Arguments: the admin port, seconds for the endpoints to learn that it leaves, seconds for calls.
set -u

# It needs nothing but bash.
admin() {
  exec 3<>"/dev/tcp/127.0.0.1/$port"
  printf '%s %s HTTP/1.1\r\nHost: admin\r\nContent-Length: 0\r\nConnection: close\r\n\r\n' "$1" "$2" >&3
  cat <&3
}

port=$1
sleep "$2"
admin POST '/drain_listeners?graceful' >/dev/null
for ((second = 0; second < $3; second++)); do
  sleep 1
  if admin GET '/stats?filter=warmlap.downstream_rq_active' | grep -q 'active: 0'; then exit; fi
done
