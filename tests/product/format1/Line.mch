MACHINE Line
SETS SECTION
CONSTANTS ahead, milepost, trains, departure
PROPERTIES
    ahead : SECTION <-> SECTION &
    milepost : SECTION --> NATURAL &
    /* @label rising */ !(aa, bb).(aa |-> bb : ahead => milepost(aa) < milepost(bb)) &
    trains : NATURAL1 &
    departure : 0..trains --> NATURAL &
    /* @label headway */ !tt.(tt : 1..trains => departure(tt) >= departure(tt - 1) + 3)
ASSERTIONS
    /* @label last_train */ departure(trains) >= 3 * trains;
    /* @label no_loop */ !ss.(ss : SECTION => ss |-> ss /: closure1(ahead))
END
