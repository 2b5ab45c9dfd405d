"""Physical constants in SI units (CODATA 2018)."""

C0 = 299_792_458.0
MU0 = 1.25663706212e-6
ETA0 = MU0 * C0
EPS0 = 1 / (ETA0 * C0)
BOLTZMANN = 1.380649e-23
T0 = 290.0  # the temperature at which noise figure is defined
