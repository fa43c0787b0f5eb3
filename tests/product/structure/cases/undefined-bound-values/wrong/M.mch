MACHINE M SETS SS;TT OPERATIONS rr <-- ask = CHOICE rr := 0 OR ANY xx WHERE xx /: SS & xx = {}(1) THEN rr := 1 END OR ANY yy WHERE yy /: TT & yy = {}(1) THEN rr := 1 END END END
