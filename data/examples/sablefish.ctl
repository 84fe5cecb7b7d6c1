# Controls for the simulated stock of sablefish.dat. A phase of 0 or less fixes a value.
0   # not used
0   # not used
6   # rows of start, lower bound, upper bound, phase and three fields that are not used
5 0 10 1 0 0 0      # mu_R
4 0 10 1 0 0 0      # mu_1
-2.5 -5 0 1 0 0 0   # mu_F
-9 -20 0 1 0 0 0    # lq_fishery
-9 -20 0 1 0 0 0    # lq_1
-9 -20 0 1 0 0 0    # lq_2
13           # settings to follow: 13 for two sexes, 11 for one
0.05 0.8 1   # sigma_C, sigma_R, sigma_1
0.1 0.1      # M, male first
0 0          # not used
1.5 1.8      # slope of the fishery's selectivity, male first
1 1 1 1      # phases of rec_dev; init_dev and ln_a50; F_dev; F_spr
42
