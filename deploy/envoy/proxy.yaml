apiVersion: apps/v1
kind: Deployment
metadata:
  name: warmlap-proxy
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: warmlap-proxy}
  template:
    metadata:
      labels: {app.kubernetes.io/name: warmlap-proxy}
    spec:
      terminationGracePeriodSeconds: 75
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: envoy
          image: envoyproxy/envoy:v1.40.2
          command: [envoy, --config-path, /config/envoy.yaml]
          # It tells clients to go at once when it drains, and stops listening a second later.
          args: [--concurrency, "2", --disable-hot-restart, --drain-strategy, immediate, --drain-time-s, "1"]
          lifecycle:
            preStop:
              exec:
                command: [bash, /config/drain.sh, "9901", "5", "60"]
          ports:
            - {name: grpc, containerPort: 50051}
          readinessProbe:
            tcpSocket: {port: grpc}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /config}
      volumes:
        - name: config
          configMap: {name: warmlap-proxy}
---
apiVersion: v1
kind: Service
metadata:
  name: warmlap-proxy
spec:
  selector: {app.kubernetes.io/name: warmlap-proxy}
  ports:
    - {name: grpc, port: 50051, appProtocol: kubernetes.io/h2c}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: warmlap-proxy
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: warmlap-proxy}
