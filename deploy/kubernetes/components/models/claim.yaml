apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: warmlap-models
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 1Gi}
