# docker compose up --build --detach --scale worker=4

x-app: &app
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local  # rotates its files
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *app
    command: [serve, --job-workers, "0"]
    environment:
      MOBMC_REDIS_URL: redis://redis:6379/0
      MOBMC_PATH_PREFIX: ${MOBMC_PATH_PREFIX:-/}
    ports:
      # This machine only. PUBLISH=8050 opens it to the network.
      - "${PUBLISH:-127.0.0.1:8050}:8050"
    networks: [public, queue]

  worker:
    <<: *app
    command: [worker, --job-workers, "1"]
    environment:
      MOBMC_REDIS_URL: redis://redis:6379/0
    deploy:
      replicas: 2
    # Between containers, this is what puts the sliders first.
    cpu_shares: 128
    healthcheck:
      disable: true  # no web server here; the web service's check counts the workers
    networks: [queue]

  redis:
    image: redis:7.4-alpine
    # The append-only file carries jobs and results over a restart. Nothing may be evicted.
    command: [redis-server, --appendonly, "yes", --save, "", --maxmemory, 2gb, --maxmemory-policy, noeviction]
    restart: unless-stopped
    logging:
      driver: local
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
    volumes: ["redis-data:/data"]
    networks: [queue]

networks:
  public:
  queue:
    internal: true

volumes:
  redis-data:
