#!/usr/bin/env bash
# Install waferstress as a system service, or upgrade it. Settings and data that exist are never touched.
set -euo pipefail

usage() {
    cat <<'USAGE'
Usage: sudo systemd/install.sh [--binary] [--root DIR]
  --binary    also install the readers of binary profiler files (kept on later upgrades)
  --root DIR  install below DIR instead of /, and leave the running system alone
PYTHON names the Python to use, 3.11 or later. It must lie outside any home folder.
USAGE
}

root="" extra=""
while (($#)); do
    case "$1" in
        --binary) extra="[binary]" ;;
        --root)
            [[ -n "${2:-}" ]] || { usage >&2; exit 2; }
            root=$(realpath -m "$2")
            root=${root%/}
            shift
            ;;
        -h | --help) usage; exit 0 ;;
        *) usage >&2; exit 2 ;;
    esac
    shift
done
if [[ -z "$root" && $EUID -ne 0 ]]; then
    echo "Error: installing a system service needs root; run this with sudo" >&2
    exit 2
fi

umask 022
checkout=$(realpath "$(dirname "$0")/..")
home=$root/opt/waferstress
settings=$root/etc/waferstress/waferstress.toml

# Each release has an environment of its own, so an upgrade that fails leaves the old one running.
mkdir -p "$home/releases"
previous=$(readlink "$home/current" || true)
if compgen -G "$home/current/lib/python*/site-packages/SurfaceTopography" >/dev/null; then
    extra="[binary]"
fi
release=$(mktemp -d "$home/releases/$(date +%Y%m%d)-XXXX")
chmod 755 "$release"
trap 'rm -rf "$release"; echo "Error: the new release could not be set up; the one in use is unchanged" >&2' EXIT
"${PYTHON:-python3}" -m venv "$release"
"$release/bin/python" -m pip install --quiet --disable-pip-version-check "$checkout$extra"

install -D -m 644 "$checkout/systemd/waferstress.sysusers" "$root/usr/lib/sysusers.d/waferstress.conf"
if [[ -z "$root" ]]; then
    systemd-sysusers waferstress.conf
    (cd / && runuser -u waferstress -- "$release/bin/waferstress" --version)
else
    "$release/bin/waferstress" --version
fi
trap - EXIT

ln -sfn "releases/$(basename "$release")" "$home/next"
mv -T "$home/next" "$home/current"
mkdir -p "$root/usr/local/bin"
ln -sfn ../../../opt/waferstress/current/bin/waferstress "$root/usr/local/bin/waferstress"
install -D -m 644 "$checkout/systemd/waferstress.service" "$root/etc/systemd/system/waferstress.service"

if [[ ! -e "$settings" && ! -L "$settings" ]]; then
    mkdir -p "$(dirname "$settings")" "$root/srv/waferstress/exports"
    sed -e 's|^data_dir = "state"|data_dir = "/var/lib/waferstress/state"|' \
        -e 's|^results_dir = "results"|results_dir = "/var/lib/waferstress/results"|' \
        -e 's|^path = "exports"|path = "/srv/waferstress/exports"|' \
        "$checkout/config/waferstress.toml" >"$settings"
fi

if [[ -z "$root" && -d /run/systemd/system ]]; then
    if [[ -z "$previous" ]]; then
        install -d -o waferstress -g waferstress /var/lib/waferstress
    fi
    systemctl daemon-reload
    systemctl try-restart waferstress.service
fi

# The release before this one stays, to go back to.
for old in "$home"/releases/*; do
    if [[ "$old" != "$release" && "$old" != "$home/$previous" ]]; then
        rm -rf "$old"
    fi
done

if [[ -n "$previous" ]]; then
    echo "Upgraded. Settings and data are as they were."
else
    cat <<NEXT
Installed. Next:
  1. Edit $settings
  2. sudo -u waferstress waferstress check
  3. sudo systemctl enable --now waferstress
NEXT
fi
