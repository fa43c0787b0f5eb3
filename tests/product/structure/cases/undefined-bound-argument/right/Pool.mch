MACHINE Pool(SS) CONSTRAINTS card(SS) = 1 OPERATIONS rr <-- other(ss) = PRE ss : SS THEN rr := bool(#xx.(xx : SS & xx /= ss & xx = {}(1))) END END
