# GRIDSOLVE_API_KEYS=... docker compose up --detach --scale worker=4
name: gridsolve

x-gridsolve: &gridsolve
  build: .
  restart: unless-stopped
  # Longer than --drain-s, so that a task that is cut short goes back to the queue at once.
  stop_grace_period: 30s
  cap_drop: [ALL]
  networks: [store]
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *gridsolve
    command: [gridsolve, serve, --host, 0.0.0.0, --port, "8080", --workers, "0"]
    environment:
      GRIDSOLVE_REDIS_URL: redis://redis:6379
      GRIDSOLVE_API_KEYS: ${GRIDSOLVE_API_KEYS:?set it to one or more keys, separated by commas}
    networks: [store, default]
    # The process, --cache-mb, and a body of --max-body-mb while it is parsed.
    mem_limit: 4g
    ports: ["127.0.0.1:8080:8080"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8080/readyz')"]
      interval: 10s
      start_period: 3m

  worker:
    <<: *gridsolve
    command: [gridsolve, worker, --workers, "1"]
    environment:
      GRIDSOLVE_REDIS_URL: redis://redis:6379
    # The process, --cache-mb, and a job at the limits.
    mem_limit: 4g
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD, gridsolve, worker, --check]
      interval: 30s
      start_period: 3m

  redis:
    image: redis:7.4-alpine
    command:
      [redis-server, --port, "6379", --dir, /data, --save, "", --appendonly, "yes", --appendfsync, always,
       --maxmemory, 6gb, --maxmemory-policy, noeviction]
    restart: unless-stopped
    # Room for one key's --max-stored-mb within --maxmemory, and for the pages that a rewrite of the log copies.
    mem_limit: 8g
    networks: [store]
    volumes: [store:/data]
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]
      interval: 5s
      start_period: 1m

networks:
  store:
    internal: true

volumes:
  store:
