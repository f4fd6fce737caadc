# The API, workers, their Redis, and a mock graph at http://mock:9000 to try them on.
# It needs COVERPROBE_API_KEYS and REDIS_PASSWORD; docs/deployment.md makes both in one line.
# `--profile postgres` adds a database with an example table; see docs/tables.md.

x-coverprobe: &coverprobe
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-settings: &settings
  COVERPROBE_REDIS_URL: redis://:${REDIS_PASSWORD:?put it in .env, see docs/deployment.md}@redis:6379
  COVERPROBE_ALLOWED_HOSTS: ${COVERPROBE_ALLOWED_HOSTS:-mock:9000,postgres:5432}

services:
  api:
    <<: *coverprobe
    command: [serve, --host, 0.0.0.0, --port, "8000", --workers, "0"]
    environment:
      <<: *settings
      COVERPROBE_API_KEYS: ${COVERPROBE_API_KEYS:?put it in .env, see docs/deployment.md}
    ports: ["${PUBLISH:-127.0.0.1:8000}:8000"]
    depends_on:
      redis: { condition: service_healthy }

  worker:
    <<: *coverprobe
    command: [worker]
    environment: *settings
    # A worker has no port. The API's /ready and /metrics say how many are alive.
    healthcheck: { disable: true }
    depends_on:
      redis: { condition: service_healthy }

  mock:
    <<: *coverprobe
    command: [mock-server, --host, 0.0.0.0, --port, "9000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:9000/graph')"]

  redis:
    image: redis:8-alpine
    restart: unless-stopped
    command:
      - redis-server
      - --port
      - "6379"
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --requirepass
      - ${REDIS_PASSWORD}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    volumes: ["redis-data:/data"]
    healthcheck:
      test: [CMD, redis-cli, -e, -p, "6379", ping]
      interval: 2s
      retries: 30

  postgres:
    image: postgres:17-alpine
    profiles: [postgres]
    restart: unless-stopped
    environment:
      # Checked by the image, as Compose would insist on it even without the profile.
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    volumes: ["./examples/addresses.sql:/docker-entrypoint-initdb.d/addresses.sql:ro"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1]
      interval: 2s
      retries: 30

volumes:
  redis-data:
