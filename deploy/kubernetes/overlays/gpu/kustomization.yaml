apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../base]
images:
  # Set newName to where you pushed the image.
  - {name: warmlap, newName: warmlap, newTag: 0.1.0-cuda}
patches:
  - patch: |-
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: warmlap}
      spec:
        # Where every GPU is taken, a rollout that adds a pod first would wait for ever.
        strategy:
          rollingUpdate: {maxUnavailable: 1, maxSurge: 0}
        template:
          spec:
            containers:
              - name: warmlap
                env:
                  - {name: WARMLAP_DEVICE, value: cuda}
                # CUDA's libraries take memory on the host too.
                resources:
                  requests: {memory: 10Gi}
                  limits: {memory: 10Gi, nvidia.com/gpu: 1}
            tolerations:
              - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
