apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: ploinky
resources:
  - namespace.yaml
  # The Operator and its resources.
  - crds.yaml
  - operator.yaml
  # The gateway, with its tasks, files and documents. The Operator does not need these two.
  - gateway.yaml
  - stores.yaml

# Name the image that you have pushed, in both places.
images:
  - { name: ploinky, newName: registry.example.com/ploinky, newTag: 0.1.0 }
configMapGenerator:
  - name: ploinky-image
    literals:
      - PLOINKY_IMAGE=registry.example.com/ploinky:0.1.0
