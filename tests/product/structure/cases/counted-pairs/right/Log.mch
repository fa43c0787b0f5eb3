MACHINE Log
SETS TRAIN; DIR = {up, down}
VARIABLES log
INVARIANT log : seq(TRAIN * DIR) & card(log~[TRAIN * {up}]) <= 1
INITIALISATION log := []
OPERATIONS
    add(tt) = PRE tt : TRAIN & card(log~[TRAIN * {up}]) = 0 THEN log := log <- (tt |-> down) END;
    amend(ii, tt) = PRE ii : dom(log) & tt : TRAIN THEN log(ii) := tt |-> down END
END
