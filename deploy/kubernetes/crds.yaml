# These take any spec. It is the Operator that checks one, and it gives the reason for a refusal in the status.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: { name: mcpservers.toolhive.stacklok.dev }
spec:
  group: toolhive.stacklok.dev
  scope: Namespaced
  names: { kind: MCPServer, plural: mcpservers, categories: [toolhive] }
  versions:
    - name: v1beta1
      served: true
      storage: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
      additionalPrinterColumns:
        - { name: Phase, type: string, jsonPath: .status.phase }
        - { name: URL, type: string, jsonPath: .status.url }
        - { name: Message, type: string, jsonPath: .status.message }
    - name: v1alpha1
      served: true
      storage: false
      deprecated: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: { name: mcpgroups.toolhive.stacklok.dev }
spec:
  group: toolhive.stacklok.dev
  scope: Namespaced
  names: { kind: MCPGroup, plural: mcpgroups, categories: [toolhive] }
  versions:
    - name: v1beta1
      served: true
      storage: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
      additionalPrinterColumns:
        - { name: Phase, type: string, jsonPath: .status.phase }
        - { name: Message, type: string, jsonPath: .status.message }
    - name: v1alpha1
      served: true
      storage: false
      deprecated: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: { name: mcptoolconfigs.toolhive.stacklok.dev }
spec:
  group: toolhive.stacklok.dev
  scope: Namespaced
  names: { kind: MCPToolConfig, plural: mcptoolconfigs, categories: [toolhive] }
  versions:
    - name: v1beta1
      served: true
      storage: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
      additionalPrinterColumns:
        - { name: Phase, type: string, jsonPath: .status.phase }
        - { name: Message, type: string, jsonPath: .status.message }
    - name: v1alpha1
      served: true
      storage: false
      deprecated: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: { name: mcpexternalauthconfigs.toolhive.stacklok.dev }
spec:
  group: toolhive.stacklok.dev
  scope: Namespaced
  names: { kind: MCPExternalAuthConfig, plural: mcpexternalauthconfigs, categories: [toolhive] }
  versions:
    - name: v1beta1
      served: true
      storage: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
      additionalPrinterColumns:
        - { name: Phase, type: string, jsonPath: .status.phase }
        - { name: Message, type: string, jsonPath: .status.message }
    - name: v1alpha1
      served: true
      storage: false
      deprecated: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: { name: mcpoidcconfigs.toolhive.stacklok.dev }
spec:
  group: toolhive.stacklok.dev
  scope: Namespaced
  names: { kind: MCPOIDCConfig, plural: mcpoidcconfigs, categories: [toolhive] }
  versions:
    - name: v1beta1
      served: true
      storage: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
      additionalPrinterColumns:
        - { name: Phase, type: string, jsonPath: .status.phase }
        - { name: Message, type: string, jsonPath: .status.message }
    - name: v1alpha1
      served: true
      storage: false
      deprecated: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: { name: mcpregistries.toolhive.stacklok.dev }
spec:
  group: toolhive.stacklok.dev
  scope: Namespaced
  names: { kind: MCPRegistry, plural: mcpregistries, categories: [toolhive] }
  versions:
    - name: v1beta1
      served: true
      storage: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
      additionalPrinterColumns:
        - { name: Phase, type: string, jsonPath: .status.phase }
        - { name: URL, type: string, jsonPath: .status.url }
        - { name: Message, type: string, jsonPath: .status.message }
    - name: v1alpha1
      served: true
      storage: false
      deprecated: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: { name: virtualmcpservers.toolhive.stacklok.dev }
spec:
  group: toolhive.stacklok.dev
  scope: Namespaced
  names: { kind: VirtualMCPServer, plural: virtualmcpservers, categories: [toolhive] }
  versions:
    - name: v1beta1
      served: true
      storage: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
      additionalPrinterColumns:
        - { name: Phase, type: string, jsonPath: .status.phase }
        - { name: URL, type: string, jsonPath: .status.url }
        - { name: Message, type: string, jsonPath: .status.message }
    - name: v1alpha1
      served: true
      storage: false
      deprecated: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: { name: virtualmcpcompositetooldefinitions.toolhive.stacklok.dev }
spec:
  group: toolhive.stacklok.dev
  scope: Namespaced
  names: { kind: VirtualMCPCompositeToolDefinition, plural: virtualmcpcompositetooldefinitions, categories: [toolhive] }
  versions:
    - name: v1beta1
      served: true
      storage: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
      additionalPrinterColumns:
        - { name: Phase, type: string, jsonPath: .status.phase }
        - { name: Message, type: string, jsonPath: .status.message }
    - name: v1alpha1
      served: true
      storage: false
      deprecated: true
      subresources: { status: {} }
      schema: { openAPIV3Schema: { type: object, x-kubernetes-preserve-unknown-fields: true } }
