/* A level crossing: a train may pass only while the barriers are down. */
MACHINE Crossing

SETS
    BARRIERS = {raised, lowered};
    PLACE = {away, approaching, passing}

VARIABLES barriers, train

INVARIANT
    /* @label barriers_type */ barriers : BARRIERS &
    /* @label train_type */ train : PLACE &
    /* @label road_closed */ (train = passing => barriers = lowered)

INITIALISATION barriers := raised || train := away

OPERATIONS
    approach = SELECT train = away THEN train := approaching END;

    lower = SELECT train = approaching & barriers = raised THEN barriers := lowered END;

    /* Stands for what the refinement does to the signal, which this level does not have. */
    clear_signal = SELECT train = approaching THEN skip END;

    enter = SELECT train = approaching & barriers = lowered THEN train := passing END;

    leave = SELECT train = passing THEN train := away END;

    raise = SELECT train = away & barriers = lowered THEN barriers := raised END
END
