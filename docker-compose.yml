# Two replicas behind nginx, on http://127.0.0.1:8000.
services:
  hazardline:
    build: .
    image: hazardline:1.1.0
    environment:
      HAZARDLINE_API_KEYS: ${HAZARDLINE_API_KEYS:-}
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    stop_grace_period: 65s
    deploy:
      replicas: 2
      resources:
        limits: {cpus: "1", memory: 2G}

  nginx:
    image: nginx:1.28-alpine
    user: nginx
    entrypoint: [nginx, -e, stderr, -g, "daemon off;"]
    depends_on:
      hazardline: {condition: service_healthy, restart: true}
    ports: ["127.0.0.1:8000:8080"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/nginx.conf:ro"]
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    # nginx stops first, so it must wait for the requests that the replicas still work on.
    stop_signal: SIGQUIT
    stop_grace_period: 65s
    restart: unless-stopped
