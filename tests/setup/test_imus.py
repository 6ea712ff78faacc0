"""Setup on the IMUs that it must tell the settings about."""

import pytest

from testbed.setup.person import miswired, wiring_of


@pytest.mark.parametrize(
    ("chip", "address", "written"),
    [("lsm9ds1", 0x6A, "lsm9ds1"), ("icm20948", 0x69, "icm20948"), ("bno055", 0x29, "auto")],
)
def test_it_finds_the_mounting_and_names_a_chip_that_the_address_does_not_imply(
    table, no_twitching, chip, address, written
):
    actual = miswired(9, {"imu.chip": chip, "imu.address": address})
    assert table.run(actual) == 0
    assert wiring_of(table.saved) == wiring_of(actual)
    assert table.tuned[-1].imu.chip == table.saved.imu.chip == written
