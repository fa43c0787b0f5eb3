MACHINE A SEES S OPERATIONS rr <-- run = rr <-- get END
