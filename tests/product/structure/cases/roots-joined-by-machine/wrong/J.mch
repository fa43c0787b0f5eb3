MACHINE J SEES Y, Z OPERATIONS rr <-- both = rr := bool(yy = zz) END
