#!/usr/bin/env bash
# Brings the Compose stack up with three workers, cuts one off the network in the middle of a sequence,
# and checks that the fetched job has the same tracks as an undisturbed `track`. It removes all it made.
set -euo pipefail
cd "$(dirname "$0")"

project=rfstrack-test-$$
work=$(mktemp -d)
POOL_SECRET=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
export POOL_SECRET POOL_TEMPORAL_PORT=0 POOL_S3_PORT=0 POOL_SLOTS=1

compose_program=(docker-compose)
if docker compose version >/dev/null 2>&1; then compose_program=(docker compose); fi
compose() { "${compose_program[@]}" --project-name "$project" --file compose.yaml "$@"; }

clean_up() {
  local status=$?
  ((status == 0)) || compose logs --no-color --tail 15 || true
  compose down --volumes --rmi local --timeout 0 >/dev/null 2>&1 || true
  rm -rf "$work"
  exit "$status"
}
trap clean_up EXIT

# await WHAT COMMAND... repeats a command until it succeeds, for two minutes at most.
await() {
  local deadline=$((SECONDS + 120))
  until "${@:2}"; do
    ((SECONDS < deadline)) || { echo "gave up waiting for $1" >&2; return 1; }
    sleep 0.1
  done
}

# logged CONTAINER PATTERN prints the matching lines of a container's log, and fails if there are none.
logged() { docker logs "$1" 2>&1 | grep -E "$2"; }

# Six sequences of 40 objects that circle, each long enough to be caught in the middle.
write_dataset() {
  local n
  for n in 1 2 3 4 5 6; do
    mkdir -p "$1/circles-$n/det" "$1/circles-$n/gt"
    awk -v seed=$n -v det="$1/circles-$n/det/det.txt" -v gt="$1/circles-$n/gt/gt.txt" 'BEGIN {
      srand(seed)
      for (frame = 1; frame <= 4000; frame++) for (id = 1; id <= 40; id++) {
        x = 100 + 200 * (id % 8) + 90 * cos(frame / 60 + id); y = 100 + 170 * (id % 5) + 90 * sin(frame / 60 + id)
        printf "%d,%d,%d,%d,40,100,1,1,1\n", frame, id, x, y > gt
        if (rand() < 0.95) printf "%d,-1,%d,%d,40,100,0.%d\n", frame, x + 3 * rand(), y + 3 * rand(), 70 + 29 * rand() > det
      }
    }'
  done
}

# Cuts off the first worker that is inside a sequence, and sets victim and sequence. It looks while the
# worker is paused, so the sequence cannot end in between.
cut_a_busy_worker() {
  local last
  for victim in "${workers[@]}"; do
    docker pause "$victim" >/dev/null
    last=$(logged "$victim" '"msg":"sequence ' | tail -n 1) || true
    sequence=
    if [[ $last == *'"sequence started"'* ]]; then
      sequence=$(grep -Eo 'circles-[0-9]+' <<<"$last")
      docker network disconnect --force "${project}_default" "$victim" || exit
    fi
    docker unpause "$victim" >/dev/null
    [[ -z $sequence ]] || return 0
  done
  return 1
}

another_worker_finished_it() {
  local worker
  for worker in "${workers[@]}"; do
    [[ $worker != "$victim" ]] && logged "$worker" "\"sequence (done|reused)\".*\"$sequence\",\"attempt\":[2-9]" && return
  done
  return 1
}

./prepare.sh
rfstrack=$work/rfstrack
CGO_ENABLED=0 go build -tags slim -o "$rfstrack" ../cmd/rfstrack
write_dataset "$work/data"
"$rfstrack" track "$work/data" --out "$work/undisturbed" >/dev/null 2>&1

compose build >"$work/build.log" 2>&1 || { cat "$work/build.log"; exit 1; }
compose up --detach --scale worker=3
read -rd '' -a workers < <(compose ps -q worker) || true
((${#workers[@]} == 3))
for worker in "${workers[@]}"; do
  await "a worker to start" logged "$worker" '"worker started"' >/dev/null
done

for name in $(compgen -e | grep -E '^(AWS|TEMPORAL|RFSTRACK)_'); do unset "$name"; done
TEMPORAL_ADDRESS=$(compose port temporal 7233)
AWS_ENDPOINT_URL=http://$(compose port s3 7070)
export TEMPORAL_ADDRESS AWS_ENDPOINT_URL TEMPORAL_CONFIG_FILE=$work/none AWS_CONFIG_FILE=$work/none
export RFSTRACK_STORE=s3://rfstrack AWS_ACCESS_KEY_ID=rfstrack AWS_SECRET_ACCESS_KEY=$POOL_SECRET

"$rfstrack" upload "$work/data" circles
"$rfstrack" submit circles --job partition
await "a worker to be inside a sequence" cut_a_busy_worker
echo "cut worker ${victim:0:12} off the network, inside $sequence"
await "another worker to finish $sequence" another_worker_finished_it
await "the job to end" "$rfstrack" fetch partition --out "$work/fetched" 2>/dev/null
"$rfstrack" status partition --wait
diff -r "$work/undisturbed/tracks" "$work/fetched/tracks"
logged "$(compose ps -q temporal)" 'no authentication' >/dev/null
compose logs >"$work/stack.log"
if grep -rlF "$POOL_SECRET" "$work/stack.log" "$work/fetched"; then echo "the secret has leaked" >&2; exit 1; fi
echo "passed: the fetched tracks equal those of an undisturbed run"
