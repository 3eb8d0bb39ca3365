"""The limits within which a solution is accepted, whichever engine found it."""

# EPANET's ACCURACY is relative to all flow, which breaks swell far beyond the demands. So the misfit
# between deliveries and pressures is checked on its own, as a share of the total demand. So is the
# water that outlets take in.
LARGEST_DELIVERY_ERROR = 5e-4
# As a share of the total demand and the water lost together.
LARGEST_IMBALANCE = 1e-3
# Against a flow of more than LARGEST_DELIVERY_ERROR, in anything but a pump.
LARGEST_HEAD_GAIN_M = 0.05
# A junction level with a reservoir or an outlet reads zero, give or take the solver's noise.
NEGATIVE_PRESSURE_M = -0.01
# As a share of the total demand. Closed links and dead ends carry less than this.
TRICKLE = 1e-5
# Only a demand that is forced through a shut link or valve brings a pressure so low.
FORCED_PRESSURE_M = -5e4
