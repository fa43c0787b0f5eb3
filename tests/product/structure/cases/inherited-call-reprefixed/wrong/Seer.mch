MACHINE Seer
SEES Store OPERATIONS rr <-- get = rr := locked
END
