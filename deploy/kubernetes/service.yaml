apiVersion: v1
kind: Service
metadata:
  name: hazardline
spec:
  selector: {app: hazardline}
  ports:
    - {name: http, port: 80, targetPort: http}
