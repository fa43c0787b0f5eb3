MACHINE C VARIABLES cc INVARIANT cc : 0..9 INITIALISATION cc := 0 OPERATIONS rr <-- rd = rr := cc; put(vv) = PRE vv : 0..9 THEN cc := vv END END
