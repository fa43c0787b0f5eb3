/* The headway names the train before, which hides from the provers that `last_train` needs induction. */
MACHINE Line
SETS SECTION
CONSTANTS ahead, milepost, trains, departure
PROPERTIES
    ahead : SECTION <-> SECTION &
    milepost : SECTION --> NATURAL &
    /* @label rising */ !(aa, bb).(aa |-> bb : ahead => milepost(aa) < milepost(bb)) &
    trains : NATURAL1 &
    departure : 0..trains --> NATURAL &
    /* @label headway */ !(tt, uu).(tt : 1..trains & uu = tt - 1 => departure(tt) >= departure(uu) + 3)
ASSERTIONS
    /* @label last_train */ departure(trains) >= 3 * trains;
    /* @label no_loop */ !ss.(ss : SECTION => ss |-> ss /: closure1(ahead))
END
