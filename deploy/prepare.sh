#!/usr/bin/env bash
# Builds what the images hold into deploy/bin, so that they need no base image.
# Usage: deploy/prepare.sh [--slim]    --slim is enough for an image of workers. GOARCH picks the processor.
set -euo pipefail
cd "$(dirname "$0")"
export CGO_ENABLED=0 GOOS=linux

case ${1:-} in
  "") tags= ;;
  --slim) tags=slim ;;
  *) echo "usage: deploy/prepare.sh [--slim]" >&2; exit 2 ;;
esac

mkdir -p bin/empty bin/buckets/rfstrack
go build -tags "$tags" -buildvcs=auto -ldflags '-s -w' -o bin/rfstrack ../cmd/rfstrack

authorities=
for bundle in /etc/ssl/cert.pem /etc/pki/tls/certs/ca-bundle.crt /etc/ssl/certs/ca-certificates.crt "${SSL_CERT_FILE:-}"; do
  [[ -r $bundle ]] && authorities=$bundle
done
[[ -n $authorities ]] || { echo "found no certificate authorities for the image: set SSL_CERT_FILE" >&2; exit 1; }
install -m 644 "$authorities" bin/ca-certificates.crt

if [[ $tags != slim ]]; then
  # Only a GOPATH of its own lets `go install` build for another system.
  gopath=$(mktemp -d)
  trap 'rm -rf "$gopath"' EXIT
  GOMODCACHE=$(go env GOMODCACHE) GOPATH=$gopath GOBIN='' go install -ldflags '-s -w' github.com/versity/versitygw/cmd/versitygw@v1.8.0
  find "$gopath/bin" -name versitygw -exec mv {} bin/versitygw \;
fi
chmod -R a+rX bin
