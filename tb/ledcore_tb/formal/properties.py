"""The properties, in the words of the manual."""

from .monitor import Property

GATES = Property("gates", "no gate is on when disabled, asleep, faulted, too hot or in reset")
SDA = Property("sda", "SDA is pulled only in this target's slots; STOP and timeout release it")
MISO = Property("miso", "MISO is driven only in a read addressed to this target")
REGISTERS = Property("registers", "no register changes without a complete write addressed to it")
FAULTS = Property("faults", "a verified fault stays latched until it is reported, or reset")
OPTIMIZER = Property("optimizer", "a code never wraps and never moves by more than its step")
STEADY = Property("steady", "a steady PWM input leaves no string in the opposite state")
DUTY = Property("duty", "the switch never exceeds its duty limit")
