#!/usr/bin/env bash
# Builds the release archives and Python wheels of the checked-out commit, and their checksums.
set -euo pipefail

usage() {
  cat >&2 <<END
usage: deploy/release.sh [--slim] [--out DIR] [OS/ARCH...]
  --slim     leave out the embedded Temporal server
  --out DIR  where the archives and wheels go (default: dist in the checkout)
The platforms default to: ${all_platforms[*]}
END
  exit 2
}

all_platforms=(linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64)
root=$(cd "$(dirname "$0")/.." && pwd)
out=$root/dist
tags=
platforms=()
while (($#)); do
  case $1 in
    --slim) tags=slim ;;
    --out) (($# > 1)) || usage; out=$2; shift ;;
    [a-z]*/[a-z0-9]*) platforms+=("$1") ;;
    *) usage ;;
  esac
  shift
done
((${#platforms[@]})) || platforms=("${all_platforms[@]}")
command -v python3 >/dev/null || { echo "the wheels need python3, and there is none on the PATH" >&2; exit 1; }
mkdir -p "$out"
out=$(cd "$out" && pwd)

# A clone holds the commit and nothing else, so the archives are what their version says.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
[[ -z $(git -C "$root" status --porcelain --untracked-files=no) ]] || echo "note: uncommitted changes are left out" >&2
git -c advice.detachedHead=false clone --quiet "$root" "$work/source"
cd "$work/source"
version=$(git describe --tags --match 'v*' --always)
read -r full_wheel slim_wheel < <(cd python/backend &&
  python3 -c 'import sys, rfstrack_backend as b; print(*(b.python_version(sys.argv[1], slim) for slim in (False, True)))' "$version")

for platform in "${platforms[@]}"; do
  os=${platform%/*} arch=${platform#*/}
  name=rfstrack${tags:+-$tags}_${version}_${os}_$arch
  program=$work/rfstrack format=tar.gz
  if [[ $os == windows ]]; then program+=.exe format=zip; fi
  echo "building $name" >&2
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -buildvcs=true -tags "$tags" \
    -ldflags "-s -w -X github.com/rfstrack/rfstrack/internal/buildinfo.version=$version" -o "$program" ./cmd/rfstrack
  git -c tar.umask=022 archive --format "$format" --prefix "$name/" --add-file "$program" --output "$out/$name.$format" \
    HEAD -- '*.md' docs studies
  python3 python/backend/rfstrack_backend.py "$program" --platform "$platform" --version "$version" ${tags:+--slim} --out "$out" >&2
done

cd "$out"
sum=(shasum -a 256)
if command -v sha256sum >/dev/null; then sum=(sha256sum); fi
# The sums cover this version's files from earlier runs too, such as those of the other build.
shopt -s nullglob
"${sum[@]}" rfstrack*_"$version"_* rfstrack-{"$full_wheel","$slim_wheel"}-*.whl | tee SHA256SUMS
