apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: warmlap
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: warmlap}
  minReplicas: 2
  maxReplicas: 20
  metrics:
    # Frames are served by one event loop, which saturates at little more than one of the two cores.
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 40}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: warmlap
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: warmlap}
