apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: warmlap
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: warmlap}
  endpoints:
    - {port: metrics, interval: 15s}
