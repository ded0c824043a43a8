# A folder of maps that every replica follows. `warmlap map update` on it reaches them all.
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
                env:
                  - {name: WARMLAP_MAPS, value: /maps}
                volumeMounts:
                  - {name: maps, mountPath: /maps, readOnly: true}
            volumes:
              - name: maps
                persistentVolumeClaim: {claimName: warmlap-maps}
