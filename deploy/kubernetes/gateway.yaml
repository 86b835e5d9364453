apiVersion: v1
kind: ConfigMap
metadata: { name: ploinky }
data:
  PLOINKY_AUTH: token
  PLOINKY_HOST: 0.0.0.0
  PLOINKY_PORT: "8080"
  PLOINKY_LOG_FORMAT: json
  PLOINKY_KUBERNETES_CLAIM: workspace
  services__router__http__0: http://router:8080
  services__workloads__http__0: http://workloads:8080
  services__tasks__http__0: http://tasks:8080
  services__blobs__http__0: http://blobs:8080
  services__explorer__http__0: http://explorer:8080
  services__soplang__http__0: http://soplang:8080
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: { name: workspace }
spec:
  accessModes: [ReadWriteMany]
  resources: { requests: { storage: 20Gi } }
---
# Only the Router is open to other pods.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: ploinky }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: ploinky }
    matchExpressions: [{ key: app.kubernetes.io/name, operator: NotIn, values: [ploinky-router] }]
  policyTypes: [Ingress]
  ingress:
    - from: [{ podSelector: { matchLabels: { app.kubernetes.io/part-of: ploinky } } }]
---
apiVersion: v1
kind: ServiceAccount
metadata: { name: ploinky-workloads }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: { name: ploinky-workloads }
rules:
  - { apiGroups: [""], resources: [secrets], verbs: [get, list, create, update, delete] }
  - { apiGroups: [""], resources: [services], verbs: [get, create, update] }
  - { apiGroups: [apps], resources: [statefulsets], verbs: [get, create, update] }
  - { apiGroups: [networking.k8s.io], resources: [networkpolicies], verbs: [get, create, update] }
  - { apiGroups: [""], resources: [pods, pods/log], verbs: [get] }
  - { apiGroups: [""], resources: [pods/attach], verbs: [get, create] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: { name: ploinky-workloads }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: ploinky-workloads }
subjects: [{ kind: ServiceAccount, name: ploinky-workloads, namespace: ploinky }]
---
apiVersion: v1
kind: Service
metadata: { name: router }
spec:
  selector: { app.kubernetes.io/name: ploinky-router }
  ports: [{ name: http, port: 8080 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: router }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/name: ploinky-router } }
  template:
    metadata: { labels: { app.kubernetes.io/name: ploinky-router, app.kubernetes.io/part-of: ploinky } }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1654, fsGroupChangePolicy: OnRootMismatch, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: router
          image: ploinky
          envFrom: [{ configMapRef: { name: ploinky } }, { secretRef: { name: ploinky-keys } }]
          env:
            - { name: SERVICE, value: Router }
            - { name: ConnectionStrings__ploinky, value: "Host=postgres;Username=ploinky;Password=$(PLOINKY_STORE_PASSWORD)" }
            - { name: ConnectionStrings__bus, value: "amqp://ploinky:$(PLOINKY_STORE_PASSWORD)@rabbitmq" }
          readinessProbe: { httpGet: { path: /health, port: 8080 }, periodSeconds: 2 }
          resources: { requests: { cpu: 100m, memory: 160Mi } }
          volumeMounts: [{ name: workspace, mountPath: /workspace }, { name: scratch, mountPath: /tmp }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes: [{ name: workspace, persistentVolumeClaim: { claimName: workspace } }, { name: scratch, emptyDir: {} }]
---
apiVersion: v1
kind: Service
metadata: { name: workloads }
spec:
  selector: { app.kubernetes.io/name: ploinky-workloads }
  ports: [{ name: http, port: 8080 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: workloads }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/name: ploinky-workloads } }
  template:
    metadata: { labels: { app.kubernetes.io/name: ploinky-workloads, app.kubernetes.io/part-of: ploinky } }
    spec:
      serviceAccountName: ploinky-workloads
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1654, fsGroupChangePolicy: OnRootMismatch, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: workloads
          image: ploinky
          envFrom: [{ configMapRef: { name: ploinky } }, { secretRef: { name: ploinky-keys } }, { configMapRef: { name: ploinky-image } }]
          env:
            - { name: SERVICE, value: Workloads }
            - { name: ConnectionStrings__ploinky, value: "Host=postgres;Username=ploinky;Password=$(PLOINKY_STORE_PASSWORD)" }
            - { name: ConnectionStrings__bus, value: "amqp://ploinky:$(PLOINKY_STORE_PASSWORD)@rabbitmq" }
            - { name: PLOINKY_KUBERNETES_NAMESPACE, valueFrom: { fieldRef: { fieldPath: metadata.namespace } } }
          readinessProbe: { httpGet: { path: /health, port: 8080 }, periodSeconds: 2 }
          resources: { requests: { cpu: 100m, memory: 160Mi } }
          volumeMounts: [{ name: workspace, mountPath: /workspace }, { name: scratch, mountPath: /tmp }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes: [{ name: workspace, persistentVolumeClaim: { claimName: workspace } }, { name: scratch, emptyDir: {} }]
---
apiVersion: v1
kind: Service
metadata: { name: tasks }
spec:
  selector: { app.kubernetes.io/name: ploinky-tasks }
  ports: [{ name: http, port: 8080 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: tasks }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/name: ploinky-tasks } }
  template:
    metadata: { labels: { app.kubernetes.io/name: ploinky-tasks, app.kubernetes.io/part-of: ploinky } }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1654, fsGroupChangePolicy: OnRootMismatch, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: tasks
          image: ploinky
          envFrom: [{ configMapRef: { name: ploinky } }, { secretRef: { name: ploinky-keys } }]
          env:
            - { name: SERVICE, value: TaskQueue }
            - { name: ConnectionStrings__ploinky, value: "Host=postgres;Username=ploinky;Password=$(PLOINKY_STORE_PASSWORD)" }
            - { name: ConnectionStrings__bus, value: "amqp://ploinky:$(PLOINKY_STORE_PASSWORD)@rabbitmq" }
          readinessProbe: { httpGet: { path: /health, port: 8080 }, periodSeconds: 2 }
          resources: { requests: { cpu: 100m, memory: 160Mi } }
          volumeMounts: [{ name: workspace, mountPath: /workspace }, { name: scratch, mountPath: /tmp }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes: [{ name: workspace, persistentVolumeClaim: { claimName: workspace } }, { name: scratch, emptyDir: {} }]
---
apiVersion: v1
kind: Service
metadata: { name: blobs }
spec:
  selector: { app.kubernetes.io/name: ploinky-blobs }
  ports: [{ name: http, port: 8080 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: blobs }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/name: ploinky-blobs } }
  template:
    metadata: { labels: { app.kubernetes.io/name: ploinky-blobs, app.kubernetes.io/part-of: ploinky } }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1654, fsGroupChangePolicy: OnRootMismatch, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: blobs
          image: ploinky
          envFrom: [{ configMapRef: { name: ploinky } }, { secretRef: { name: ploinky-keys } }]
          env:
            - { name: SERVICE, value: BlobStore }
            - { name: ConnectionStrings__ploinky, value: "Host=postgres;Username=ploinky;Password=$(PLOINKY_STORE_PASSWORD)" }
            - { name: ConnectionStrings__bus, value: "amqp://ploinky:$(PLOINKY_STORE_PASSWORD)@rabbitmq" }
          readinessProbe: { httpGet: { path: /health, port: 8080 }, periodSeconds: 2 }
          resources: { requests: { cpu: 100m, memory: 160Mi } }
          volumeMounts: [{ name: workspace, mountPath: /workspace }, { name: scratch, mountPath: /tmp }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes: [{ name: workspace, persistentVolumeClaim: { claimName: workspace } }, { name: scratch, emptyDir: {} }]
---
apiVersion: v1
kind: Service
metadata: { name: explorer }
spec:
  selector: { app.kubernetes.io/name: ploinky-explorer }
  ports: [{ name: http, port: 8080 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: explorer }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/name: ploinky-explorer } }
  template:
    metadata: { labels: { app.kubernetes.io/name: ploinky-explorer, app.kubernetes.io/part-of: ploinky } }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1654, fsGroupChangePolicy: OnRootMismatch, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: explorer
          image: ploinky
          envFrom: [{ configMapRef: { name: ploinky } }, { secretRef: { name: ploinky-keys } }]
          env:
            - { name: SERVICE, value: Explorer }
            - { name: ConnectionStrings__ploinky, value: "Host=postgres;Username=ploinky;Password=$(PLOINKY_STORE_PASSWORD)" }
            - { name: ConnectionStrings__bus, value: "amqp://ploinky:$(PLOINKY_STORE_PASSWORD)@rabbitmq" }
          readinessProbe: { httpGet: { path: /health, port: 8080 }, periodSeconds: 2 }
          resources: { requests: { cpu: 100m, memory: 160Mi } }
          volumeMounts: [{ name: workspace, mountPath: /workspace }, { name: scratch, mountPath: /tmp }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes: [{ name: workspace, persistentVolumeClaim: { claimName: workspace } }, { name: scratch, emptyDir: {} }]
---
apiVersion: v1
kind: Service
metadata: { name: soplang }
spec:
  selector: { app.kubernetes.io/name: ploinky-soplang }
  ports: [{ name: http, port: 8080 }]
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: soplang }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/name: ploinky-soplang } }
  template:
    metadata: { labels: { app.kubernetes.io/name: ploinky-soplang, app.kubernetes.io/part-of: ploinky } }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1654, fsGroupChangePolicy: OnRootMismatch, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: soplang
          image: ploinky
          envFrom: [{ configMapRef: { name: ploinky } }, { secretRef: { name: ploinky-keys } }]
          env:
            - { name: SERVICE, value: SoplangAgent }
            - { name: ConnectionStrings__ploinky, value: "Host=postgres;Username=ploinky;Password=$(PLOINKY_STORE_PASSWORD)" }
            - { name: ConnectionStrings__bus, value: "amqp://ploinky:$(PLOINKY_STORE_PASSWORD)@rabbitmq" }
          readinessProbe: { httpGet: { path: /health, port: 8080 }, periodSeconds: 2 }
          resources: { requests: { cpu: 100m, memory: 160Mi } }
          volumeMounts: [{ name: workspace, mountPath: /workspace }, { name: scratch, mountPath: /tmp }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes: [{ name: workspace, persistentVolumeClaim: { claimName: workspace } }, { name: scratch, emptyDir: {} }]
