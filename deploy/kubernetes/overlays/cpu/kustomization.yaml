apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../base]
images:
  # Set newName to where you pushed the image.
  - {name: warmlap, newName: warmlap, newTag: 0.1.0-cpu}
