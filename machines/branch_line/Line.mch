/* A branch line, its timetable and its yard. The last assertion needs a person: see docs/proving.md. */
MACHINE Line
SETS SECTION
CONSTANTS ahead, milepost, trains, departure, wagons
PROPERTIES
    ahead : SECTION <-> SECTION &
    milepost : SECTION --> NATURAL &
    /* @label rising */ !(aa, bb).(aa |-> bb : ahead => milepost(aa) < milepost(bb)) &
    trains : NATURAL1 &
    departure : 0..trains --> NATURAL &
    /* @label headway */ !tt.(tt : 1..trains => departure(tt) >= departure(tt - 1) + 3) &
    wagons : 0..trains --> NATURAL &
    /* @label starts_empty */ wagons(0) = 0 &
    /* @label in_pairs */ !tt.(tt : 1..trains => wagons(tt) - wagons(tt - 1) : {-2, 2})
ASSERTIONS
    /* @label last_train */ departure(trains) >= 3 * trains;
    /* @label no_loop */ !ss.(ss : SECTION => ss |-> ss /: closure1(ahead));
    /* @label never_alone */ wagons(trains) /= 1
END
