MACHINE M VARIABLES xx INVARIANT xx : 0..9 INITIALISATION xx := 0
OPERATIONS rr <-- get = rr := xx
DEFINITIONS dd == 1;
  rr <-- bad = xx, rr :(xx = 100 & rr = 0)
END
