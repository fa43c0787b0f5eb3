MACHINE Main OPERATIONS rr <-- main = rr := 1 END
