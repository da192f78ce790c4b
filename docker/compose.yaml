# PostgreSQL, an API node and two worker nodes. docs/how-to/docker.md says how to start them.
name: duequote

x-node: &node
  build: ..
  init: true
  restart: unless-stopped
  stop_grace_period: 30s  # Longer than DUEQUOTE_DRAIN_SECONDS.
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    postgres:
      condition: service_healthy
  environment:
    DUEQUOTE_DATABASE_URL: postgresql://duequote@postgres/duequote
    # Apart from the URL, where some characters would need escaping.
    PGPASSWORD: &password "${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}"

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: duequote
      POSTGRES_PASSWORD: *password
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new database answers on the socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, duequote]
      interval: 2s
      retries: 60

  api:
    <<: *node
    command: [serve, --workers, "0"]
    ports:
      - "127.0.0.1:8000:8000"  # For a proxy on this machine that adds TLS.

  worker:
    <<: *node
    command: [worker]
    deploy:
      replicas: 2
    healthcheck:
      disable: true  # It serves no HTTP. The API's /readyz says whether workers are there.

volumes:
  postgres:
