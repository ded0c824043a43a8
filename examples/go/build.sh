#!/bin/sh
# Builds the tracker as the given file. It needs only these of Debian's packages: golang-go,
# golang-google-grpc-dev, golang-google-protobuf-dev, golang-github-golang-protobuf-1-5-dev,
# libprotobuf-dev, protobuf-compiler, protoc-gen-go and protoc-gen-go-grpc.
set -eu
here=$(dirname "$0")
stubs=$(mktemp -d)
trap 'rm -r "$stubs"' EXIT
mkdir "$stubs/src"
protoc -I "$here/../../proto" --go_out="$stubs/src" --go-grpc_out="$stubs/src" warmlap/v1/assignment.proto
GO111MODULE=off GOPATH="$stubs:/usr/share/gocode" go build -o "${1:-tracker}" "$here/tracker.go"
