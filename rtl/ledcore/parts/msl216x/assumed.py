"""Every encoding that the briefs do not print. docs/msl216x/rulings.md gives the reasons.

The hardware, the options and the register map all take these from here.
"""

# Buses (R1, R5)
ADDRESS = 0x50
BROADCAST_ID = 0x42

# The oscillator in megahertz, for each OSCFREQ (T1). Its range and code 4 are printed.
OSCILLATOR_MHZ = (16, 17, 18, 19, 20, 21, 22, 23)

# Each step of these fields doubles a time. One code of each is printed.
BLANKING_AT_0 = 1e-6  # IERRCONF
SHORT_VERIFY_AT_0 = 8e-6  # STRSCDLY
HOLDS_IN_STEP_HOLD = 4  # SETTLE: its default of 2 is option `step_hold`.

# Optimizer codes, for each value of the field (O1).
HDRMSTEP_SIZES = (1, 3, 5, 7)
INCRSTEP_SIZES = (1, 2, 3, 4)
DECRSTEP_SIZES = (3, 1, 2, 4)

# The optimizer for each FBOSET, counted from 1 (O2).
FBOSET_OPTIMIZERS = (None, 1, 2, 3)

# RWCTRL (M3)
END_CYCLE, LOAD, STORE = 0, 1, 3

# The boot load fills the alternate registers from this address of the EEPROM on (M2).
ALTERNATES_FROM = 0x40
