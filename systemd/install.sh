#!/usr/bin/env bash
# Install waferstress as a system service, or upgrade it. Settings and data that exist are never touched.
set -euo pipefail

usage() {
    cat <<'USAGE'
Usage: sudo systemd/install.sh [--binary] [--usb] [--gpib] [--root DIR]
  --binary    also install the readers of binary profiler files
  --usb       also install PyUSB, for USB instruments
  --gpib      also install the binding to linux-gpib, for GPIB instruments
  --root DIR  install below DIR instead of /, and leave the running system alone
An upgrade keeps those of the three that are installed.
PYTHON names the Python to use, 3.11 or later. It must lie outside any home folder.
USAGE
}

root=""
declare -A extras=()
while (($#)); do
    case "$1" in
        --binary | --usb | --gpib) extras[${1#--}]=yes ;;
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
units=(waferstress.service waferstress-console.service)
has_systemd=false
if [[ -z "$root" && -d /run/systemd/system ]]; then
    has_systemd=true
fi

# Each release has an environment of its own, so an upgrade that fails leaves the old one running.
mkdir -p "$home/releases"
previous=$(readlink "$home/current" || true)
# An extra is known by its module, so one that was installed by hand is kept too.
for known in binary:SurfaceTopography usb:usb gpib:gpib_ctypes gpib:Gpib.py; do
    if compgen -G "$home/current/lib/python*/site-packages/${known#*:}" >/dev/null; then
        extras[${known%:*}]=yes
    fi
done
wanted=$(IFS=,; echo "${!extras[*]}")
release=$(mktemp -d "$home/releases/$(date +%Y%m%d)-XXXX")
chmod 755 "$release"
trap 'rm -rf "$release"; echo "Error: the new release could not be set up; the one in use is unchanged" >&2' EXIT
"${PYTHON:-python3}" -m venv "$release"
"$release/bin/python" -m pip install --quiet --disable-pip-version-check "$checkout${wanted:+[$wanted]}"

install -D -m 644 "$checkout/systemd/waferstress.sysusers" "$root/usr/lib/sysusers.d/waferstress.conf"
if [[ -z "$root" ]]; then
    systemd-sysusers waferstress.conf
    (cd / && runuser -u waferstress -- "$release/bin/waferstress" --version)
else
    "$release/bin/waferstress" --version
fi
# Settings that the new release refuses would leave nothing running. 1 is only a fault of a source or a folder.
if $has_systemd && systemctl is-active --quiet waferstress.service; then
    status=0
    report=$(cd / && runuser -u waferstress -- "$release/bin/waferstress" check --config "$settings" 2>&1) || status=$?
    if ((status > 1)); then
        printf '%s\nError: the new release refuses the settings; mend them, and run this again\n' "$report" >&2
        exit 2
    fi
fi
# A power cut must not leave `current` leading to files that never reached the disk.
sync --file-system "$release"
trap - EXIT

ln -sfn "releases/$(basename "$release")" "$home/next"
mv -T "$home/next" "$home/current"
mkdir -p "$root/usr/local/bin"
ln -sfn ../../../opt/waferstress/current/bin/waferstress "$root/usr/local/bin/waferstress"
for unit in "${units[@]}"; do
    install -D -m 644 "$checkout/systemd/$unit" "$root/etc/systemd/system/$unit"
done

if [[ ! -e "$settings" && ! -L "$settings" ]]; then
    mkdir -p "$(dirname "$settings")" "$root/srv/waferstress/exports"
    sed -e 's|^data_dir = "state"|data_dir = "/var/lib/waferstress/state"|' \
        -e 's|^results_dir = "results"|results_dir = "/var/lib/waferstress/results"|' \
        -e 's|^path = "exports"|path = "/srv/waferstress/exports"|' \
        "$checkout/config/waferstress.toml" >"$settings"
fi

sync --file-system "$home" "$root/etc"
if $has_systemd; then
    if [[ -z "$previous" ]]; then
        install -d -o waferstress -g waferstress /var/lib/waferstress
    fi
    systemctl daemon-reload
    systemctl try-restart "${units[@]}"
fi

# The release before this one stays, to go back to.
for old in "$home"/releases/*; do
    if [[ "$old" != "$release" && "$old" != "$home/$previous" ]]; then
        rm -rf "$old"
    fi
done

if [[ -n "$previous" ]]; then
    echo "Upgraded${wanted:+, with the extras $wanted}. Settings and data are as they were."
else
    cat <<NEXT
Installed. Next:
  1. Edit $settings
  2. sudo -u waferstress waferstress check
  3. sudo systemctl enable --now waferstress
  4. For the operators' console: sudo systemctl enable --now waferstress-console
NEXT
fi
