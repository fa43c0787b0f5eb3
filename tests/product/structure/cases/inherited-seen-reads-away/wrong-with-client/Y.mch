MACHINE Y VARIABLES yv INVARIANT yv : 0..1 INITIALISATION yv := 0 OPERATIONS sety = yv := 1; rr <-- gety = rr := yv END
