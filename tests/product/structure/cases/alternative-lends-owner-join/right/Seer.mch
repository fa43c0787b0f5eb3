MACHINE Seer
SEES p.Store OPERATIONS rr <-- get = rr := p.locked
END
