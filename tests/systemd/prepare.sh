#!/bin/bash
# Runs in the container before it boots, with the network: a first install, and the tests' tools.
set -euo pipefail
[[ ${container:-} == systemd-nspawn ]] || { echo "Run scripts/test-systemd instead." >&2; exit 1; }
export PIP_NO_INDEX=1 PIP_FIND_LINKS=/mnt/wheels

# Forget the last run, all but apt's packages.
rm -rf /opt/robotd /etc/robotd /var/lib/robotd /boot/firmware /var/log/journal/*
find /etc/systemd/system -depth -path '*/robotd*' -delete
for name in robotd pi visitor; do
  userdel --remove "$name" || true
  groupdel "$name" || true
done
useradd --create-home pi
useradd --create-home visitor

hash git || { apt-get update -qq && apt-get install -qq --no-install-recommends git; }
SUDO_USER=pi /mnt/checkout/scripts/install

[[ -x /opt/bench/bin/pip ]] || python3 -m venv /opt/bench
/opt/bench/bin/pip install --quiet --requirement /mnt/wheels/requirements.txt
cp /mnt/checkout/tests/systemd/robotd-tests.service /etc/systemd/system/
