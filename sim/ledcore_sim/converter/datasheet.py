"""The MAX16838's analog half, in SI units. The board runs on the table's typical figures."""

STRINGS = 2
ISET_PRODUCT = 1512.0  # I_LED times R_ISET.
OUT_REFERENCE = 1.0
OUT_LOW = 0.3
SHORT_LEVEL1, SHORT_LEVEL2 = 4.2, 7.8
OV_THRESHOLD, OV_HYSTERESIS = 1.23, 0.07
OV_SHARE = 0.95  # Of the threshold, in narrow-pulse mode.
CFB_THRESHOLD = 1.23
EN_THRESHOLD, EN_HYSTERESIS = 1.24, 0.071
UVLO_THRESHOLD, UVLO_HYSTERESIS = 4.3, 0.177
TRIP_TEMPERATURE, RESUME_TEMPERATURE = 165.0, 150.0

CS_LIMIT = 0.3
SLOPE_PER_CYCLE = 0.12
SWITCH_RESISTANCE = 0.15
TRANSCONDUCTANCE = 600e-6
COMP_CURRENT = 400e-6

# The table has no dropout. A sink takes up to 0.5 V of ripple about 1 V, which implies this.
SINK_DROPOUT = 0.75

# The limits that a design is held to: the table's other columns, and the absolute maximums.
INPUT_RANGE, TIED_INPUT_RANGE = (4.75, 40.0), (4.55, 5.5)
CURRENT_RANGE = 0.02, 0.15
OV_RANGE = 1.19, 1.265
SYNC_LEVELS = 3.1, 3.8
SHORTEST_SYNC = 50e-9
SHORTEST_PULSE = 166e-9  # C2: the blanking, and the way through the core.
LEAST_CS_LIMIT = 0.285
LEAST_SHORT_LEVEL1 = 3.1
MOST_EN_THRESHOLD = 1.34
MOST_OV_EXCESS = 3.0  # Over the LEDs' voltage, from the advice against flicker.
MOST_RIPPLE = 0.5
MOST_SWITCH_RESISTANCE, MOST_SWITCH_CURRENT = 0.35, 2.5
MOST_PIN_VOLTAGE, MOST_CFB_VOLTAGE = 45.0, 6.0
MOST_SUPPLY_CURRENT, GATE_CHARGE = 5e-3, 3.1e-9
MOST_POWER = 2.051  # The TQFN's, at 70 °C.
