admin:
  address:
    socket_address: {address: 127.0.0.1, port_value: 9901}

static_resources:
  listeners:
    - name: grpc
      address:
        socket_address: {address: 0.0.0.0, port_value: 50051}
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: warmlap
                # A camera's stream may be quiet for hours. The servers time stalled uploads out.
                stream_idle_timeout: 0s
                # gRPC bodies are never buffered whole, so these bound the memory of a 2 GB upload.
                http2_protocol_options: &http2
                  initial_stream_window_size: 4194304
                  initial_connection_window_size: 33554432
                  max_concurrent_streams: 20000
                  connection_keepalive: {interval: 30s, timeout: 20s}
                route_config:
                  virtual_hosts:
                    - name: warmlap
                      domains: ["*"]
                      # The servers give each caller its turns, and see only the proxy's connections.
                      request_headers_to_add:
                        - header: {key: x-warmlap-caller, value: "%DOWNSTREAM_REMOTE_ADDRESS%"}
                          append_action: OVERWRITE_IF_EXISTS_OR_ADD
                      routes:
                        - match: {prefix: /}
                          # The default would cut every call off at 15 s. Clients do the retrying.
                          route: {cluster: warmlap, timeout: 0s}
                always_set_request_id_in_response: true
                http_filters:
                  # JSON, posted to a method's own path. gRPC passes through.
                  - name: envoy.filters.http.grpc_json_transcoder
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.grpc_json_transcoder.v3.GrpcJsonTranscoder
                      proto_descriptor: /config/assignment.binpb
                      services: [warmlap.v1.AssignmentService]
                      auto_mapping: true
                      convert_grpc_status: true
                      print_options: {preserve_proto_field_names: true, always_print_primitive_fields: true}
                      max_request_body_size: 8388608
                      max_response_body_size: 67108864
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router

  clusters:
    - name: warmlap
      # Every address of the headless Service is a replica.
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      load_assignment:
        cluster_name: warmlap
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: warmlap, port_value: 50051}
      lb_policy: LEAST_REQUEST
      connect_timeout: 1s
      ignore_health_on_host_removal: true
      # By default, Envoy sends calls to dead replicas once half of them are dead.
      common_lb_config:
        healthy_panic_threshold: {value: 0}
      health_checks:
        - grpc_health_check: {}
          interval: 1s
          no_traffic_interval: 1s
          timeout: 2s
          unhealthy_threshold: 2
          healthy_threshold: 1
      # Each open stream counts as a request, and the default allows 1024.
      circuit_breakers:
        thresholds:
          - {max_requests: 100000, max_pending_requests: 100000}
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config:
            http2_protocol_options: *http2
