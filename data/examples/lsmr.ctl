# Controls for lsmr.dat, as gpufit tabulate --model lsmr writes them.
8
# start lower upper phase prior p1 p2
# A phase of 0 or less fixes a value. Priors: 0 uniform, 1 normal, 2 lognormal, 3 beta, 4 gamma.
7.34 0 40 1 0 0 0  # lnR0
7.34 0 40 1 0 0 0  # lnRbar
0.1 0.001 2 1 2 -2.3 1  # Minf
46 13.8 138 1 2 3.83 0.5  # Linf
0.2 0.005 2 1 2 -1.61 1  # kappa
1 0.04 40 1 2 0 1  # beta
6 1.8 46 1 2 1.79 0.2  # mu
0.15 0.03 1 1 2 -1.9 0.3  # cv
# Selectivity, a column for each gear
1  # 1 logistic, 2 exponential-logistic, 3 linear, 4 spline, 5 spline by period
1  # phase
16  # a0 (cm)
2.4  # b0 (cm)
11  # nodes
12.5  # w1, against bends
50  # w2, against a dome
8  # flags
0  # unused
14  # classes with a higher lower edge are tagged (cm)
0 0  # unused
0  # growth: 0 estimated, 1 with a yearly Linf, 2 from --transitions
0.6  # sd of simulated recruits
0.4  # sd of capture deviations
1  # phase of tau; 0 or less for least squares
