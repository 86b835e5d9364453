# One of each, with no backup. For more, use managed ones, and change the connection strings in gateway.yaml.
apiVersion: v1
kind: Service
metadata: { name: postgres }
spec:
  selector: { app.kubernetes.io/name: ploinky-postgres }
  ports: [{ port: 5432 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: postgres }
spec:
  serviceName: postgres
  selector: { matchLabels: { app.kubernetes.io/name: ploinky-postgres } }
  template:
    metadata: { labels: { app.kubernetes.io/name: ploinky-postgres, app.kubernetes.io/part-of: ploinky } }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: postgres
          image: docker.io/library/postgres:18
          args: [-c, max_connections=400]
          env:
            - { name: POSTGRES_USER, value: ploinky }
            - { name: POSTGRES_PASSWORD, valueFrom: { secretKeyRef: { name: ploinky-keys, key: PLOINKY_STORE_PASSWORD } } }
          readinessProbe: { tcpSocket: { port: 5432 } }
          volumeMounts: [{ name: data, mountPath: /var/lib/postgresql }]
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 10Gi } } }
---
apiVersion: v1
kind: Service
metadata: { name: rabbitmq }
spec:
  selector: { app.kubernetes.io/name: ploinky-rabbitmq }
  ports: [{ port: 5672 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: rabbitmq }
spec:
  serviceName: rabbitmq
  selector: { matchLabels: { app.kubernetes.io/name: ploinky-rabbitmq } }
  template:
    metadata: { labels: { app.kubernetes.io/name: ploinky-rabbitmq, app.kubernetes.io/part-of: ploinky } }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: rabbitmq
          image: docker.io/library/rabbitmq:4
          env:
            - { name: RABBITMQ_DEFAULT_USER, value: ploinky }
            - { name: RABBITMQ_DEFAULT_PASS, valueFrom: { secretKeyRef: { name: ploinky-keys, key: PLOINKY_STORE_PASSWORD } } }
          readinessProbe: { tcpSocket: { port: 5672 } }
          volumeMounts: [{ name: data, mountPath: /var/lib/rabbitmq/mnesia }]
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 10Gi } } }
