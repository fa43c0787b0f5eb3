MACHINE M VARIABLES xx INVARIANT xx : 0..9 INITIALISATION xx := 0
OPERATIONS rr <-- get = rr := xx;
  rr <-- bad = xx, rr :(xx = 9 & rr = 0)
DEFINITIONS dd == 1
END
