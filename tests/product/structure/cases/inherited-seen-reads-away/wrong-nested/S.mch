MACHINE S SEES Y OPERATIONS rr <-- get = rr := yv END
