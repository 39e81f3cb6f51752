# Two replicas over PostgreSQL and Valkey. Set POSTGRES_PASSWORD and CURATOR_KEY, each to `openssl rand -hex 24`.
services:
  gateway:
    build: .
    deploy:
      replicas: 2
    ports:
      - "127.0.0.1:8000-8001:8000"
    environment:
      FLORILEGIUM_CONFIG: /etc/florilegium.toml
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
      CURATOR_KEY: ${CURATOR_KEY:?set CURATOR_KEY}
    volumes:
      - ./examples/replicas.toml:/etc/florilegium.toml:ro
    depends_on:
      postgres:
        condition: service_healthy
      valkey:
        condition: service_started
    restart: unless-stopped

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: florilegium
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - library:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "florilegium"]
      interval: 2s
      retries: 30
    restart: unless-stopped

  valkey:
    image: valkey/valkey:8
    command: ["valkey-server", "--save", "", "--maxmemory", "256mb", "--maxmemory-policy", "allkeys-lru"]
    restart: unless-stopped

volumes:
  library:
