apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hazardline
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: hazardline}
