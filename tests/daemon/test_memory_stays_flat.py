"""The collector is off while the robot balances, so a reference cycle there is a leak."""

import gc

from robotd.client import Client
from testbed.robots import balancing, standing
from testbed.service import served

REQUESTS = [b'{"cmd": "status"}', b'{"cmd": "samples"}', b'{"cmd": "drive"}', b"{", b'{"cmd": 1}']


def test_bus_errors_and_clients_that_come_and_go_leave_no_garbage():
    simulation = standing()
    simulation.board.bus.failure_rate = 0.1
    with served(simulation) as service:
        try:
            for round_ in range(2):  # the first fills whatever is made on first use
                gc.collect()
                for request in REQUESTS:
                    with Client() as client:
                        client._socket.sendall(request + b"\n")
                        simulation.daemon.run_for(0.3, service.between_ticks)
                assert balancing(simulation) and not gc.isenabled()
                assert not round_ or gc.collect() == 0
        finally:
            gc.enable()
    assert simulation.daemon.sensors.errors > 30
