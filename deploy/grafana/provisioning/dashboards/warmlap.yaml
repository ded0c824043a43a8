apiVersion: 1
providers:
  - name: warmlap
    options: {path: /dashboards}
