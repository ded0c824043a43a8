# kubectl create secret tls warmlap-tls --cert server.pem --key server.key
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - patch: |-
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: warmlap}
      spec:
        template:
          spec:
            containers:
              - name: warmlap
                env:
                  - {name: WARMLAP_TLS_CERT, value: /secrets/tls/tls.crt}
                  - {name: WARMLAP_TLS_KEY, value: /secrets/tls/tls.key}
                volumeMounts:
                  - {name: tls, mountPath: /secrets/tls, readOnly: true}
            volumes:
              - name: tls
                secret: {secretName: warmlap-tls}
