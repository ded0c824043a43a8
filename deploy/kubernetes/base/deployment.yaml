apiVersion: apps/v1
kind: Deployment
metadata:
  name: warmlap
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: warmlap}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: warmlap}
    spec:
      # More than the drain's delay and timeout together.
      terminationGracePeriodSeconds: 75
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: warmlap}
      containers:
        - name: warmlap
          image: warmlap
          env:
            - {name: WARMLAP_MAX_INFLIGHT_BYTES, value: 4Gi}
            - {name: WARMLAP_MAX_SOLVE_SECONDS, value: "300"}
            - {name: WARMLAP_MAX_QUEUE_SECONDS, value: "120"}
            # Time for the endpoints and the proxies to learn that this replica is leaving.
            - {name: WARMLAP_DRAIN_DELAY, value: "5"}
            - {name: WARMLAP_DRAIN_TIMEOUT, value: "60"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
          # Over HTTP, since Kubernetes' gRPC probes cannot speak TLS.
          startupProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 6
          # The workers follow the CPU limit. Memory is 1.5 times the byte budget, plus 1Gi.
          resources:
            requests: {cpu: "2", memory: 7Gi}
            limits: {cpu: "2", memory: 7Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 64Mi}
