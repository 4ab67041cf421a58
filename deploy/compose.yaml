# A pool on one machine: Temporal, S3 and workers. Run prepare.sh first; docs/pool.md has the rest.
# The ports are published on loopback only, since this Temporal has no authentication.

x-hardened: &hardened
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  temporal:
    <<: *hardened
    build: .
    command: [server, --listen, "0.0.0.0:7233", --state, /var/lib/rfstrack]
    ports: ["127.0.0.1:${POOL_TEMPORAL_PORT:-7233}:7233"]
    volumes: ["temporal:/var/lib/rfstrack"]

  s3:
    <<: *hardened
    build: { context: ., dockerfile: s3.Dockerfile }
    environment:
      ROOT_ACCESS_KEY_ID: rfstrack
      ROOT_SECRET_ACCESS_KEY: ${POOL_SECRET:?set POOL_SECRET to a password for the S3 server}
    ports: ["127.0.0.1:${POOL_S3_PORT:-7070}:7070"]
    volumes: ["s3:/data"]

  # A worker that starts before the others ends with an error, and is restarted.
  worker:
    <<: *hardened
    build: .
    command: [worker, --slots, "${POOL_SLOTS:-1}", --drain, 5m]
    stop_grace_period: 5m30s
    depends_on: [temporal, s3]
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      RFSTRACK_STORE: s3://rfstrack
      AWS_ENDPOINT_URL: http://s3:7070
      AWS_ACCESS_KEY_ID: rfstrack
      AWS_SECRET_ACCESS_KEY: ${POOL_SECRET}

volumes:
  temporal:
  s3:
