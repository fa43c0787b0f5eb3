/* What a collision guard must achieve, for any layout and any trains.

   The guard does not drive the trains, and cannot tell which way they are heading. It can only
   switch a section off or on. A train on a live section may run into any unit that touches it, and
   a train on a turnout cannot be stopped at all.

   Messages outrun trains: after each event the guard comes to rest before a train reaches another
   unit. Here it does so in one step, knowing everything. Turnouts_guard shares that work among the
   turnouts. A refinement cannot add an operation, so its operations are here, and do nothing. */
MACHINE Turnouts

SEES Track

VARIABLES
  location,      /* the unit under a train */
  occupied,      /* what the detectors show */
  lie,           /* the position of a turnout */
  other_half,    /* the position of the other half of a double slip; straight for the rest */
  switched_off,  /* the sections with no power */
  at_rest        /* the guard has dealt with all that has happened */

DEFINITIONS
  "connected.def";

  /* What must hold of the sections that are off, each time the guard comes to rest. */
  stops_against_position(off) ==
    !(tn, ss).(tn |-> ss : area & ss : occupied & not(connected(tn, ss)) => ss : off);
  stops_across_turnout(off) ==
    !(tn, aa, bb).(tn : turnouts & aa : occupied & bb : occupied & connects(tn, aa, bb) => aa : off);
  stops_across_joint(off) ==
    !(aa, bb).(aa |-> bb : joint & aa : occupied & bb : occupied => aa : off);
  stops_short_of_joint(off) ==
    !(aa, bb).(aa |-> bb : joint & aa : occupied & keeper(bb) : occupied & connected(keeper(bb), bb) => aa : off);
  stops_short_of_shared(off) ==
    !(tn, to, aa, bb).(tn : turnouts & to : turnouts & tn /= to & aa : occupied & bb : sections &
      connects(tn, aa, bb) & to : occupied & connected(to, bb) => aa : off)

INVARIANT
  /* Rule 1. There are never two trains on a unit. */
  /* @label no_collision */ location : TRAIN >-> UNIT &
  /* @label detection */ occupied = ran(location) &
  /* @label lie_type */ lie : turnouts --> POSITION &
  /* @label other_half_type */ other_half : turnouts --> POSITION &
  /* @label at_rest_type */ at_rest : BOOL &
  /* Rule 2. No train is stopped on a turnout. */
  /* @label only_sections_switched_off */ switched_off <: sections &
  /* Rule 3. A train on a turnout has a free section at each end, to which no other is bound. */
  /* @label way_off_turnout_free */
  !(tn, ss).(tn : turnouts & tn : occupied & ss : sections & connected(tn, ss) => ss /: occupied) &
  /* @label no_two_bound_for_one_section */
  !(tn, to, ss).(tn : turnouts & to : turnouts & tn : occupied & to : occupied & ss : sections &
    connected(tn, ss) & connected(to, ss) => tn = to) &
  /* Rule 4. A train that comes against the position of a turnout is stopped. */
  /* @label stopped_against_position */ (at_rest = TRUE => stops_against_position(switched_off)) &
  /* Rule 5. Trains on the two sections that a turnout connects are both stopped. */
  /* @label stopped_across_turnout */ (at_rest = TRUE => stops_across_turnout(switched_off)) &
  /* Rule 6. Trains on the two sides of a joint are both stopped. */
  /* @label stopped_across_joint */ (at_rest = TRUE => stops_across_joint(switched_off)) &
  /* Rule 7. A train is stopped short of a section to which a train on a turnout may be bound. */
  /* @label stopped_short_of_joint */ (at_rest = TRUE => stops_short_of_joint(switched_off)) &
  /* @label stopped_short_of_shared */ (at_rest = TRUE => stops_short_of_shared(switched_off))

ASSERTIONS
  /* Rule 8. A free unit lies between any two trains, or both are stopped. */
  /* @label free_unit_or_both_stopped */
  !(aa, bb).(at_rest = TRUE & aa : occupied & bb : occupied &
    (aa |-> bb : joint or (aa : turnouts & connected(aa, bb))) => aa : switched_off & bb : switched_off)

INITIALISATION
  location := home ||
  occupied := ran(home) ||
  lie := turnouts * {straight} ||
  other_half := turnouts * {straight} ||
  switched_off := sections ||
  at_rest := FALSE

OPERATIONS
  /* Train tt runs from unit aa into unit bb, forwards or backwards. Nothing here looks at bb. */
  train_moves(tt, aa, bb) =
  PRE tt : TRAIN & aa : UNIT & bb : UNIT THEN
    SELECT
      /* @label messages_outrun_trains */ at_rest = TRUE &
      /* @label train_is_there */ tt |-> aa : location &
      /* @label has_power */ aa /: switched_off &
      /* @label rails_lead_there */ leads(aa, bb)
    THEN
      location(tt) := bb ||
      occupied := (occupied - {aa}) \/ {bb} ||
      at_rest := FALSE
    END
  END;

  /* Someone throws turnout tn to po, and the other half of a double slip to pp. */
  turnout_moves(tn, po, pp) =
  PRE tn : turnouts & po : POSITION & pp : POSITION THEN
    SELECT /* @label not_under_train */ tn /: occupied & is_a_move(tn, po, pp) THEN
      lie(tn) := po || other_half(tn) := pp || at_rest := FALSE
    END
  END;

  guard_rests =
  ANY stopped WHERE
    /* @label busy */ at_rest = FALSE &
    /* @label only_sections */ stopped <: sections &
    /* @label against_position */ stops_against_position(stopped) &
    /* @label across_turnout */ stops_across_turnout(stopped) &
    /* @label across_joint */ stops_across_joint(stopped) &
    /* @label short_of_joint */ stops_short_of_joint(stopped) &
    /* @label short_of_shared */ stops_short_of_shared(stopped)
  THEN
    switched_off := stopped || at_rest := TRUE
  END;

  ask_again(ss) = PRE ss : sections THEN at_rest := FALSE END;

  decide(tn) = PRE tn : turnouts THEN skip END;
  take_request(tn, ss) = PRE tn : turnouts & ss : sections THEN skip END;
  refuse_while_busy(tn, ss) = PRE tn : turnouts & ss : sections THEN skip END;
  admit(tn, ss) = PRE tn : turnouts & ss : sections THEN skip END;
  refuse(tn, ss) = PRE tn : turnouts & ss : sections THEN skip END;
  receive_go(ss) = PRE ss : sections THEN skip END;
  receive_stop(ss) = PRE ss : sections THEN skip END
END
