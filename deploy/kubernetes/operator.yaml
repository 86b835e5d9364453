apiVersion: v1
kind: ServiceAccount
metadata: { name: ploinky-operator }
---
# It can read no Secret: pods are only given their names.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: ploinky-operator }
rules:
  - apiGroups: [toolhive.stacklok.dev]
    resources:
      - mcpservers
      - mcpgroups
      - mcptoolconfigs
      - mcpexternalauthconfigs
      - mcpoidcconfigs
      - mcpregistries
      - virtualmcpservers
      - virtualmcpcompositetooldefinitions
    verbs: [list, watch]
  - apiGroups: [toolhive.stacklok.dev]
    resources:
      - mcpservers/status
      - mcpgroups/status
      - mcptoolconfigs/status
      - mcpexternalauthconfigs/status
      - mcpoidcconfigs/status
      - mcpregistries/status
      - virtualmcpservers/status
      - virtualmcpcompositetooldefinitions/status
    verbs: [update]
  - { apiGroups: [""], resources: [configmaps, services, serviceaccounts], verbs: [get, list, watch, create, update, delete] }
  - { apiGroups: [apps], resources: [deployments, statefulsets], verbs: [get, list, watch, create, update, delete] }
  - { apiGroups: [networking.k8s.io], resources: [networkpolicies], verbs: [get, list, watch, create, update, delete] }
  - { apiGroups: [rbac.authorization.k8s.io], resources: [roles, rolebindings], verbs: [get, list, watch, create, update, delete] }
  # It does not use these, but must hold them to grant them to a stdio server's proxy, for that one pod.
  - { apiGroups: [""], resources: [pods], verbs: [get, delete] }
  - { apiGroups: [""], resources: [pods/attach], verbs: [get, create] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: ploinky-operator }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: ploinky-operator }
subjects: [{ kind: ServiceAccount, name: ploinky-operator, namespace: ploinky }]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: { name: ploinky-operator }
rules:
  - { apiGroups: [coordination.k8s.io], resources: [leases], verbs: [create] }
  - { apiGroups: [coordination.k8s.io], resources: [leases], resourceNames: [ploinky-operator], verbs: [get, update] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: { name: ploinky-operator }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: ploinky-operator }
subjects: [{ kind: ServiceAccount, name: ploinky-operator, namespace: ploinky }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: operator }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/name: ploinky-operator } }
  template:
    metadata: { labels: { app.kubernetes.io/name: ploinky-operator } }
    spec:
      serviceAccountName: ploinky-operator
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: operator
          image: ploinky
          envFrom: [{ configMapRef: { name: ploinky-image } }]
          env:
            - { name: SERVICE, value: Operator }
            - { name: PLOINKY_KUBERNETES_NAMESPACE, valueFrom: { fieldRef: { fieldPath: metadata.namespace } } }
          livenessProbe: { httpGet: { path: /health, port: 8080 }, initialDelaySeconds: 10 }
          resources: { requests: { cpu: 50m, memory: 128Mi } }
          volumeMounts: [{ name: scratch, mountPath: /tmp }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes: [{ name: scratch, emptyDir: {} }]
