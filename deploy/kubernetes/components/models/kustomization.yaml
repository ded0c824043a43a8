# A model store that every replica follows. `warmlap model use` on it swaps them all.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [claim.yaml]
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
                volumeMounts:
                  - {name: models, mountPath: /models, readOnly: true}
            volumes:
              - name: models
                persistentVolumeClaim: {claimName: warmlap-models}
