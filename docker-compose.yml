# Set POSTGRES_PASSWORD and NETFRONT_API_KEYS, for instance in .env: see docs/how-to/deploy.md.
# Any other NETFRONT_* setting in .env reaches the services too.
name: netfront

x-environment: &environment
  NETFRONT_DATABASE_URL: postgresql://netfront@postgres/netfront
  PGPASSWORD: ${POSTGRES_PASSWORD:?choose a database password}
  NETFRONT_BROKER_URL: redis://redis
  NETFRONT_CACHE_DIR: /var/cache/netfront # where the image has its compiled kernels
  NETFRONT_REPLICAS: &replicas ${NETFRONT_REPLICAS:-2} # the workers, which share the host's cores

x-netfront: &netfront
  build: .
  init: true
  restart: unless-stopped
  env_file:
    - path: .env
      required: false
  environment: *environment
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: netfront
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a database password}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, localhost, --username, netfront]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""] # the database is the truth; lost messages are sent again
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

  migrate:
    <<: *netfront
    command: [migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *netfront
    command: [serve, --host, 0.0.0.0]
    environment:
      <<: *environment
      NETFRONT_API_KEYS: ${NETFRONT_API_KEYS:?choose at least one API key}
      NETFRONT_READ_KEYS: ${NETFRONT_READ_KEYS:-}
    ports:
      - ${NETFRONT_PORT:-8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *netfront
    command: [worker]
    stop_grace_period: 40s
    deploy:
      replicas: *replicas

volumes:
  postgres:
