"""The toolkit's constants, named as in epanet2_enums.h without the EN_ prefix."""

# Node properties
ELEVATION = 0
PATTERN = 2
EMITTER = 3
TANKLEVEL = 8
DEMAND = 9
HEAD = 10
TANKDIAM = 17
VOLCURVE = 19
MINLEVEL = 20
MAXLEVEL = 21
CANOVERFLOW = 26
EMITTERFLOW = 29
DEMANDFLOW = 31
FULLDEMAND = 32

# Link properties
DIAMETER = 0
LENGTH = 1
ROUGHNESS = 2
MINORLOSS = 3
INITSTATUS = 4
INITSETTING = 5
FLOW = 8
STATUS = 11
SETTING = 12
LINKPATTERN = 15
PUMP_STATE = 16  # any link's status in full detail
PUMP_POWER = 18
PUMP_HCURVE = 19
GPV_CURVE = 24
PCV_CURVE = 25
LEAK_AREA = 26
LEAK_EXPAN = 27

# Counts
NODECOUNT = 0
TANKCOUNT = 1
LINKCOUNT = 2
PATCOUNT = 3
CONTROLCOUNT = 5
RULECOUNT = 6

# Node types
JUNCTION = 0
RESERVOIR = 1
TANK = 2

# Link types
CVPIPE = 0
PIPE = 1
PUMP = 2
PRV = 3
PSV = 4
PBV = 5
FCV = 6
TCV = 7
GPV = 8
PCV = 9

# Pump types
CONST_HP = 0

# Link statuses
CLOSED = 0
OPEN = 1

# Link statuses under PUMP_STATE. Those below SET_CLOSED are closures that the hydraulics caused.
NO_HEAD = 0
SET_CLOSED = 2
SET_OPEN = 3
SET_ACTIVE = 4

# Control types
HILEVEL = 1
TIMER = 2
TIMEOFDAY = 3

# The setting of a control that opens its link. One that closes it has the negative.
NO_SETTING = 1e10
# Our own stand-in for a valve's setting of 0, and a limit that tells it from any real one.
NUDGE, ALMOST_ZERO = 1e-9, 2e-9

# The parts of a rule
R_OR = 3
R_SYSTEM = 8
R_DEMAND, R_HEAD, R_GRADE, R_LEVEL, R_PRESSURE, R_FLOW, R_STATUS, R_SETTING = range(8)
R_TIME, R_CLOCKTIME, R_FILLTIME, R_DRAINTIME = range(9, 13)
R_EQ, R_NE, R_LE, R_GE, R_LT, R_GT = range(6)
R_IS_OPEN, R_IS_CLOSED, R_IS_ACTIVE = range(1, 4)

# Times
DURATION = 0
HYDSTEP = 1
PATTERNSTEP = 3
PATTERNSTART = 4
RULESTEP = 7
STARTTIME = 10

# Options
TRIALS = 0
ACCURACY = 1
EMITEXPON = 3
DEMANDMULT = 4
FLOWCHANGE = 6
HEADLOSSFORM = 7
SP_GRAVITY = 12
SP_VISCOS = 13
UNBALANCED = 14
CHECKFREQ = 15
MAXCHECK = 16
DAMPLIMIT = 17
DEMANDPATTERN = 23
EMITBACKFLOW = 24
PRESS_UNITS = 25

# Statistics
ITERATIONS = 0
MAXFLOWCHANGE = 3

# Option values
DDA = 0
PDA = 1
METERS = 2
INITFLOW = 10

# Lower return codes are warnings.
FIRST_ERROR = 100
ILL_CONDITIONED = 110
