"""python-can as the adapter: answers each frame with the next identifier, until it sees 7FFh."""

import os
import sys

from can.interfaces.slcan import slcanBus

# pyserial cannot open the master side of a pty by name, so the inherited one replaces its own.
spare = os.openpty()[1]
bus = slcanBus(os.ttyname(spare), sleep_after_open=0)
os.dup2(int(sys.argv[1]), bus.fileno())
while True:
    message = bus.recv()
    if message is None or message.arbitration_id == 0x7FF:
        break
    message.arbitration_id += 1
    bus.send(message)
