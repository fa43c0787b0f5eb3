MACHINE S SEES X OPERATIONS probe = VAR ii IN ii := 0; WHILE ii < 1 DO ii := ii + 1 INVARIANT ii : 0..1 & xv <= 10 VARIANT 1 - ii END END END
