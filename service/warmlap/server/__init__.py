"""The gRPC server. A request is decoded, admitted, seeded, solved and encoded."""
