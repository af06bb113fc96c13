# The three images of docker-compose.yml. An empty argument means the official image.
# BASE_IMAGE needs a C library at least as new as GO_IMAGE's, and NATS_IMAGE a shell and wget.
ARG GO_IMAGE
ARG BASE_IMAGE
ARG NATS_IMAGE

# A new volume takes its owner from the folder that it is mounted on, so every image makes the
# token's folder, and all run as one user.
FROM ${NATS_IMAGE:-nats:2.15-alpine} AS nats
RUN mkdir -p -m 700 /data /run/masweep && chown 10001:10001 /data /run/masweep
USER 10001:10001
HEALTHCHECK --interval=3s --timeout=5s --start-period=1m \
  CMD ["wget", "-q", "-Y", "off", "-O", "/dev/null", "http://127.0.0.1:8222/healthz"]

FROM ${GO_IMAGE:-golang:1.26-trixie} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=1 go build -ldflags=-s -o /out/ ./cmd/coordinator ./cmd/worker

FROM ${BASE_IMAGE:-debian:trixie-slim} AS base
RUN mkdir -p -m 700 /data /run/masweep && chown 10001:10001 /data /run/masweep
USER 10001:10001

FROM base AS worker
COPY --from=build /out/worker /usr/local/bin/
HEALTHCHECK --interval=3s --timeout=5s --start-period=1m \
  CMD heard=$(stat -c %Y /tmp/heard) && test $(($(date +%s) - heard)) -le 10
ENTRYPOINT ["worker", "--health-file", "/tmp/heard"]

FROM base AS coordinator
COPY --from=build /out/coordinator /usr/local/bin/
WORKDIR /data
ENV MASWEEP_DB=/data/masweep.db
HEALTHCHECK --interval=3s --timeout=5s --start-period=1m CMD ["coordinator", "workers"]
ENTRYPOINT ["coordinator"]
CMD ["serve"]
