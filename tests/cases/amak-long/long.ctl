# The long layout, with most of AMAK's options. The stock of long.dat is simulated.
long.dat
long
1 1 2 1      # selectivity map
1 2 1 1
1            # stock-recruit type: Ricker
1            # ageing error
0            # peel
1 2 5        # down-weighting: switch, factor, sample size
0.7 0.2 -1   # steepness
0.5 0.2 -1   # sigmaR
1997 2018
60 0.1 1     # Linf
0.3 0.1 -1   # kappa
20 0.1 -1    # L1
0.1 0.1 1    # cvL
0.35 0.1 1   # M
2            # M by age: count, classes, values, phase
2 4
0.3 0.25
-1
1            # M by year: phase, count, years, sigmas
1
2010
0.1
0.7 0.01     # q
0.3 1
1 1
1 1          # power of q
0.1 0.1
-1 1
-1 1         # steps in q
0 1
2011
0.5
3 3
8 8
0.05
5
3            # trawl: double logistic
7
1
1
2008
0.7
2.5 1.5 6
2            # longline: logistic
1
0
1.5 4
2            # survey: logistic
1
0
1.5 2
4            # trawl_cpue borrows the trawl's
123456789
