MACHINE R1 OPERATIONS rr <-- one = rr := 0 END
