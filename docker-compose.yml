# docker compose up --scale worker=4
# docs/compose.md lists the settings. The health checks are in the Dockerfile.

x-build: &build
  context: .
  args:
    GO_IMAGE: ${MASWEEP_GO_IMAGE:-}
    BASE_IMAGE: ${MASWEEP_BASE_IMAGE:-}
    NATS_IMAGE: ${MASWEEP_NATS_IMAGE:-}

x-service: &service
  restart: unless-stopped
  read_only: true
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  nats:
    <<: *service
    build:
      <<: *build
      target: nats
    environment:
      MASWEEP_TOKEN: ${MASWEEP_TOKEN:-}
    # Settles the token before the server starts. printf is built into the shell, so the token is
    # never a process's argument.
    command:
      - sh
      - -euc
      - |
        umask 077
        token=$${MASWEEP_TOKEN:-$$(cat /run/masweep/token 2>/dev/null || true)}
        token=$${token:-$$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')}
        case $$token in '' | *[!A-Za-z0-9._~+/=-]*)
          echo 'MASWEEP_TOKEN may hold only letters, digits and . _ ~ + / = -' >&2
          exit 2
        esac
        printf '%s\n' "$$token" >/run/masweep/token
        printf 'authorization { token: "%s" }\nhttp: "127.0.0.1:8222"\n' "$$token" >/tmp/nats.conf
        exec nats-server --config /tmp/nats.conf --jetstream --store_dir /data
    ports:
      - 127.0.0.1:${MASWEEP_NATS_PORT:-4222}:4222
    volumes:
      - jetstream:/data
      - token:/run/masweep

  coordinator:
    <<: *service
    build:
      <<: *build
      target: coordinator
    command:
      - serve
      - --nats=nats://nats:4222
      - --token-file=/run/masweep/token
      - --http=0.0.0.0:8080
    ports:
      - 127.0.0.1:${MASWEEP_HTTP_PORT:-8080}:8080
    volumes:
      - database:/data
      - token:/run/masweep:ro
    depends_on:
      nats:
        condition: service_healthy

  worker:
    <<: *service
    build:
      <<: *build
      target: worker
    # After SIGTERM a worker may take 20 s to finish sending a large result.
    stop_grace_period: 30s
    # The workers share one host, so each takes a part of it.
    command:
      - --nats=nats://nats:4222
      - --token-file=/run/masweep/token
      - --cores=${MASWEEP_WORKER_CORES:-1}
      - --memory=${MASWEEP_WORKER_MEMORY:-2GiB}
    volumes:
      - token:/run/masweep:ro
    depends_on:
      nats:
        condition: service_healthy

volumes:
  database:
  jetstream:
  token:
