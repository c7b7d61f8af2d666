#!/usr/bin/env bash
# Builds the Dockerfile without a Docker engine, starts the image read-only as its own user, and prices through it.
# Needs root, buildah and debootstrap. The base is Debian with Python, since no image registry is assumed.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server" 2>/dev/null || true; rm -rf --one-file-system "$work"' EXIT
export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs
buildah() { command buildah --storage-driver vfs --root "$work/storage" --runroot "$work/run" "$@"; }

debootstrap --variant=minbase --include=python3,python3-venv,ca-certificates bookworm "$work/base" > "$work/log"
rm -rf "$work"/base/var/cache/apt/archives/*.deb
# pip inside the build trusts what this machine trusts.
cp /etc/ssl/certs/ca-certificates.crt "$work/base/etc/ssl/certs/"
base=$(buildah from scratch)
buildah add --quiet "$base" "$work/base" /
buildah config --env PATH=/usr/bin:/bin --env PIP_CERT=/etc/ssl/certs/ca-certificates.crt "$base"
buildah commit --quiet --rm "$base" test-base > /dev/null
buildah build --quiet --format docker --build-arg BASE_IMAGE=test-base --tag hazardline . > /dev/null

root=$(buildah mount "$(buildah from hazardline)")
config() { buildah inspect --type image --format "$1" hazardline; }
user=$(config '{{.Docker.Config.User}}')
mapfile -t environment < <(config '{{range .Docker.Config.Env}}{{println .}}{{end}}' | grep .)
mapfile -t command < <(config '{{range .Docker.Config.Entrypoint}}{{println .}}{{end}}{{range .Docker.Config.Cmd}}{{println .}}{{end}}' | grep .)
mapfile -t health < <(config '{{range .Docker.Config.Healthcheck.Test}}{{println .}}{{end}}' | grep . | tail -n +2)
port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')

# As a container runtime would: the image's user and environment, a read-only root, and a writable /dev/shm.
inside=(unshare --mount sh -c '
  mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && mount -t proc proc "$0/proc" &&
  mount --bind /dev "$0/dev" && mount -t tmpfs tmpfs "$0/dev/shm" && exec "$@"' "$root"
  chroot --userspec="$user" "$root" env -i "${environment[@]}" HAZARDLINE_HOST=127.0.0.1 "HAZARDLINE_PORT=$port")
[ "$("${inside[@]}" id -u)" != 0 ]
if "${inside[@]}" touch /tmp/probe 2> /dev/null; then echo "The root is writable." >&2; exit 1; fi
if "${inside[@]}" "${health[@]}" 2> /dev/null; then echo "The health check passes without a server." >&2; exit 1; fi

for workers in 1 2; do
  "${inside[@]}" "${command[@]}" --workers "$workers" > "$work/log" &
  server=$!
  for _ in $(seq 60); do "${inside[@]}" "${health[@]}" 2> /dev/null && break; sleep 0.5; done
  url=http://127.0.0.1:$port
  curl -fsS "$url/v1/cds/convert" -H 'Content-Type: application/json' -d @examples/markit-2009-05-21.json | grep '"upfront":0.35458434' > /dev/null
  curl -fsS "$url/v1/cds/book-files" -F quotes=@examples/quotes.csv -F trades=@examples/trades.csv -F rates=@examples/rates.csv | grep '"failed":0' > /dev/null
  for page in / /docs /metrics; do curl -fsS -o /dev/null "$url$page"; done
  kill "$server"
  wait "$server" || true
  server=
done
echo "The image prices as user $user on a read-only root. It adds $(du -sm "$root/opt/hazardline" | cut -f1) MB to its base."
