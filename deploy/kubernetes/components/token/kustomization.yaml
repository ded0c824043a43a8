# kubectl create secret generic warmlap-token --from-file token=token.txt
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
                  - {name: WARMLAP_TOKEN_FILE, value: /secrets/token/token}
                volumeMounts:
                  - {name: token, mountPath: /secrets/token, readOnly: true}
            volumes:
              - name: token
                secret: {secretName: warmlap-token}
