MACHINE M OPERATIONS res <-- run = res := 1 END
