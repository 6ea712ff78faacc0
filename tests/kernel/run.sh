#!/bin/bash
# Runs in the virtual machine. The cases are not named test_*.py, so a plain pytest on someone's
# own machine never collects them.
set -eu
cd /mnt/checkout
mount --bind robotd /opt/robotd/lib/python3.11/site-packages/robotd
cp systemd/*.service /etc/systemd/system/
cp tests/kernel/99-pi.rules /etc/udev/rules.d/
udevadm control --reload

modprobe -a configfs evdev uinput i2c-dev
insmod irq_sim.ko
insmod gpio-sim.ko
mountpoint -q /sys/kernel/config || mount -t configfs none /sys/kernel/config
chip=/sys/kernel/config/gpio-sim/pi
mkdir -p $chip/bank0
echo 54 >$chip/bank0/num_lines
echo pinctrl-bcm2711 >$chip/bank0/label
echo 1 >$chip/live
insmod robot_board.ko
for encoder in rotary@11 rotary@16; do
  echo rotary-encoder >/sys/bus/platform/devices/$encoder/driver_override
done
insmod rotary_encoder.ko
insmod pwm-bcm2835.ko
insmod pi_pwm.ko
modprobe i2c-stub chip_addr=0x68,0x40
udevadm settle

# robotd and rpi-lgpio ask the device tree which Pi this is.
mount -t tmpfs -o mode=755 tmpfs /sys/firmware
mkdir -p /sys/firmware/devicetree/base
echo 'Raspberry Pi 4 Model B (pretended)' >/sys/firmware/devicetree/base/model
export RPI_LGPIO_REVISION=c03114
mkdir -p /run/systemd/system/robotd.service.d
cat >/run/systemd/system/robotd.service.d/emulated.conf <<UNIT
[Service]
Environment=RPI_LGPIO_REVISION=$RPI_LGPIO_REVISION
UNIT
systemctl daemon-reload

set +e
journalctl --boot --follow --no-tail --output short-precise >/mnt/out/journal &
readarray -t options < <(grep . /mnt/out/options)
/opt/robotd/bin/python -m pytest --noconftest -p no:cacheprovider -p tests.kernel.guest -v --tb=short \
  "${options[@]}" tests/kernel/{stepper,driver,service,gamepad}_cases.py
echo $? >/mnt/out/status
journalctl --sync
