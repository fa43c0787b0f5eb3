MACHINE Mid
INCLUDES p.Box
OPERATIONS rr <-- read = rr <-- p.get; open = p.unlock
END
