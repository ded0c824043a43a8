apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: warmlap-maps
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 10Gi}
