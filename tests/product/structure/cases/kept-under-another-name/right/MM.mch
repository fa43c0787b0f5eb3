MACHINE MM VARIABLES xx INVARIANT xx : 0..9 INITIALISATION xx := 0 OPERATIONS inc = xx := 1; rr <-- get = rr := xx END
