# Envoy in front of the replicas, at warmlap-proxy:50051.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [proxy.yaml]
configMapGenerator:
  - name: warmlap-proxy
    files: [envoy.yaml, assignment.binpb, drain.sh]
