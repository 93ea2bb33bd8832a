# docs/operator.md explains the variables, which go in a file named .env beside this one.
x-likelypath: &likelypath
  build: .
  restart: unless-stopped
  init: true
  volumes: ["data:/data"]
  environment:
    LIKELYPATH_URL: ${LIKELYPATH_URL:?Give the public address, such as https://risk.example.org}
    # The port is published on loopback only, so whatever reaches it came through your proxy.
    LIKELYPATH_PROXY: "*"
    LIKELYPATH_TIME_ZONE: ${LIKELYPATH_TIME_ZONE:-UTC}
    LIKELYPATH_MAIL_FROM: ${LIKELYPATH_MAIL_FROM:-}
    EMAIL_URL: ${EMAIL_URL:-}
    DATABASE_URL: postgres://likelypath:${POSTGRES_PASSWORD:?Choose one of letters and digits}@database/likelypath
    REDIS_URL: redis://broker:6379/0
    # An empty value means the default.
    LIKELYPATH_SECRET_KEY: ${LIKELYPATH_SECRET_KEY:-}
    LIKELYPATH_LEASE_SECONDS: ${LIKELYPATH_LEASE_SECONDS:-}
    LIKELYPATH_CREATE_STUDIES: ${LIKELYPATH_CREATE_STUDIES:-}
    LIKELYPATH_CREATE_ACCOUNTS: ${LIKELYPATH_CREATE_ACCOUNTS:-}
    LIKELYPATH_MAX_FILE_MB: ${LIKELYPATH_MAX_FILE_MB:-}
    LIKELYPATH_MAX_UNPACKED_MB: ${LIKELYPATH_MAX_UNPACKED_MB:-}
    LIKELYPATH_MAX_QUESTIONS: ${LIKELYPATH_MAX_QUESTIONS:-}
    LIKELYPATH_MAX_EXPERTS: ${LIKELYPATH_MAX_EXPERTS:-}
    LIKELYPATH_MAX_NODES: ${LIKELYPATH_MAX_NODES:-}
    LIKELYPATH_MAX_EDGES: ${LIKELYPATH_MAX_EDGES:-}
    LIKELYPATH_MAX_PATHS: ${LIKELYPATH_MAX_PATHS:-}
    LIKELYPATH_MAX_CUT_SETS: ${LIKELYPATH_MAX_CUT_SETS:-}
    LIKELYPATH_MAX_EVENTS: ${LIKELYPATH_MAX_EVENTS:-}
    LIKELYPATH_MAX_DIAGRAM_NODES: ${LIKELYPATH_MAX_DIAGRAM_NODES:-}
    LIKELYPATH_MAX_ANALYSIS_SECONDS: ${LIKELYPATH_MAX_ANALYSIS_SECONDS:-}
    LIKELYPATH_MAX_ANALYSIS_MB: ${LIKELYPATH_MAX_ANALYSIS_MB:-}
    LIKELYPATH_MAX_RESAMPLES: ${LIKELYPATH_MAX_RESAMPLES:-}
    LIKELYPATH_MAX_SAMPLES: ${LIKELYPATH_MAX_SAMPLES:-}
    LIKELYPATH_MAX_QUEUED_JOBS: ${LIKELYPATH_MAX_QUEUED_JOBS:-}
    LIKELYPATH_MAX_DAILY_STUDIES: ${LIKELYPATH_MAX_DAILY_STUDIES:-}
    LIKELYPATH_MAX_DAILY_ACCOUNTS: ${LIKELYPATH_MAX_DAILY_ACCOUNTS:-}
    LIKELYPATH_MAX_DAILY_MAILS: ${LIKELYPATH_MAX_DAILY_MAILS:-}
    LIKELYPATH_MAX_TRUSTED_DAILY_STUDIES: ${LIKELYPATH_MAX_TRUSTED_DAILY_STUDIES:-}
    LIKELYPATH_MAX_TRUSTED_DAILY_ACCOUNTS: ${LIKELYPATH_MAX_TRUSTED_DAILY_ACCOUNTS:-}
    LIKELYPATH_MAX_TRUSTED_DAILY_MAILS: ${LIKELYPATH_MAX_TRUSTED_DAILY_MAILS:-}
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_started}

services:
  web:
    <<: *likelypath
    command: [serve, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *likelypath
    command: [worker, --queue, default, --queue, mail]
  analyses:
    <<: *likelypath
    command: [worker, --queue, analyses]
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: likelypath
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, likelypath]
      interval: 5s
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]

volumes:
  data:
  database:
