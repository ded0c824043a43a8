# Headless, so that clients and Envoy see every replica. A cluster IP would pin a connection to one.
apiVersion: v1
kind: Service
metadata:
  name: warmlap
  labels: {app.kubernetes.io/name: warmlap}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: warmlap}
  ports:
    - {name: grpc, port: 50051}
    - {name: metrics, port: 9464}
