apiVersion: apps/v1
kind: Deployment
metadata:
  name: hazardline
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: {app: hazardline}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app: hazardline}
    spec:
      # Service links would set HAZARDLINE_PORT to a URL.
      enableServiceLinks: false
      automountServiceAccountToken: false
      # The pause before the stop, and then HAZARDLINE_SHUTDOWN_SECONDS.
      terminationGracePeriodSeconds: 70
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: hazardline
          image: hazardline:1.1.0
          ports:
            - {name: http, containerPort: 8000}
          env:
            - name: HAZARDLINE_API_KEYS
              valueFrom:
                secretKeyRef: {name: hazardline, key: api-keys, optional: true}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {cpu: "1", memory: 2Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          startupProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 1
            failureThreshold: 30
          readinessProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          lifecycle:
            # Gives the Service time to stop sending requests here.
            preStop:
              exec: {command: [sleep, "5"]}
