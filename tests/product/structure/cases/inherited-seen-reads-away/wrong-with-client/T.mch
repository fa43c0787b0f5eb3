MACHINE T INCLUDES Y SEES S OPERATIONS set = sety; rr <-- run = rr <-- get END
