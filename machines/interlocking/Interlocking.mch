/* Route reservation, train movement and release, for any layout.

   A train asks for one route at a time. The route is then "set": all its sections are reserved
   for that train. The head of the train runs through them in order, and each is released as the
   rear leaves it. A train may cover any number of sections, on at most two routes.

   A call-on route lets a train up to one that is already there. It is safe because it ends one
   section short: the occupied section is no part of it, and takes a further route to enter.

   Points and locking come in Interlocking_points, and signals in Interlocking_signals. A
   refinement cannot add an operation, so theirs are here, and do nothing. */
MACHINE Interlocking

SEES Layout

VARIABLES
  occupant,      /* the train on a section */
  head,          /* the section under the front of a train */
  rear,          /* the section under its back */
  head_route,    /* the route that its head is on */
  rear_route,    /* the route that its rear is on */
  next_route,    /* the route that is set for it, and that it has not yet entered */
  reservation,   /* the route for which a section is reserved */
  holder,        /* the train for which a route is reserved */
  overlap_held   /* the routes whose overlap is being kept clear */

INVARIANT
  /* Rule 1. No two trains are on one section. */
  /* @label one_train_per_section */ occupant : SECTION +-> TRAIN &
  /* Rule 2. No section is reserved for two routes. */
  /* @label one_route_per_section */ reservation : SECTION +-> ROUTE &
  /* Rule 3. No route is reserved for two trains. */
  /* @label one_train_per_route */ holder : ROUTE +-> TRAIN &
  /* Rule 4. A train has one route set for it at a time. */
  /* @label one_route_at_a_time */ next_route : TRAIN +-> ROUTE &
  /* @label head_type */ head : TRAIN --> SECTION &
  /* @label rear_type */ rear : TRAIN --> SECTION &
  /* @label head_route_type */ head_route : TRAIN --> ROUTE &
  /* @label rear_route_type */ rear_route : TRAIN --> ROUTE &
  /* @label overlap_held_type */ overlap_held <: ROUTE &

  /* Rule 5. A route reserves only its own sections, and only for a named train. */
  /* @label reserved_on_route */ reservation~ <: route_sections &
  /* @label reserved_for_a_train */ ran(reservation) <: dom(holder) &
  /* Rule 6. A train holds the routes that it is on and the one set for it, and no other. */
  /* @label holds_own_routes */ holder~ = rear_route \/ head_route \/ next_route &
  /* @label next_route_is_ahead */ next_route /\ (rear_route \/ head_route) = {} &
  /* Rule 7. A train is only ever on sections that are reserved for it. */
  /* @label head_on_its_route */
  !tt.(tt : TRAIN => head(tt) |-> head_route(tt) : reservation) &
  /* @label rear_on_its_route */
  !tt.(tt : TRAIN => rear(tt) |-> rear_route(tt) : reservation) &
  /* @label train_on_its_routes */
  !(ss, tt).(ss |-> tt : occupant =>
    ss |-> head_route(tt) : reservation or ss |-> rear_route(tt) : reservation) &

  /* Rule 8. A route is set whole. */
  /* @label set_route_reserved */
  !(tt, rr, ss).(tt |-> rr : next_route & rr |-> ss : route_sections => ss |-> rr : reservation) &
  /* Rule 9. A route is set only for a train that is on a preceding route. */
  /* @label set_route_follows */
  !(tt, rr).(tt |-> rr : next_route => head_route(tt) |-> rr : runs_on \/ reverses_into) &
  /* @label head_route_follows */
  !tt.(tt : TRAIN & rear_route(tt) /= head_route(tt) =>
    rear_route(tt) |-> head_route(tt) : runs_on \/ reverses_into) &
  /* Rule 10. A train reverses only when it is wholly within the berth. */
  /* @label reverses_from_berth */
  !(tt, rr).(tt |-> rr : next_route & direction(rr) /= direction(head_route(tt)) => rear(tt) = berth(rr)) &

  /* Rule 11. The rear of a train never passes its head. */
  /* @label rear_behind_head */
  !tt.(tt : TRAIN & rear_route(tt) = head_route(tt) =>
    place(rear_route(tt), rear(tt)) <= place(head_route(tt), head(tt))) &
  /* Rule 12. A train covers every section from its rear to its head: it skips none. */
  /* @label covers_head_route */
  !(tt, ss).(tt : TRAIN & ss |-> head_route(tt) : reservation &
    place(head_route(tt), ss) <= place(head_route(tt), head(tt)) => ss |-> tt : occupant) &
  /* @label covers_rear_route */
  !(tt, ss).(tt : TRAIN & ss |-> rear_route(tt) : reservation & rear_route(tt) /= head_route(tt) =>
    ss |-> tt : occupant) &
  /* Rule 13. Once a train is on a route, the way to the end of that route is clear. */
  /* @label way_ahead_clear */
  !(tt, ss).(tt : TRAIN & head_route(tt) |-> ss : route_sections &
    place(head_route(tt), ss) > place(head_route(tt), head(tt)) => ss /: dom(occupant)) &

  /* Rule 14. No section is released before the rear of the train has left it. */
  /* @label held_ahead_of_rear */
  !(tt, ss).(tt : TRAIN & rear_route(tt) |-> ss : route_sections &
    place(rear_route(tt), ss) >= place(rear_route(tt), rear(tt)) => ss |-> rear_route(tt) : reservation) &
  /* @label held_until_rear_enters */
  !(tt, ss).(tt : TRAIN & head_route(tt) |-> ss : route_sections & rear_route(tt) /= head_route(tt) =>
    ss |-> head_route(tt) : reservation) &
  /* Rule 15. Sections are released in order, behind the train, and the last one last. */
  /* @label released_behind_rear */
  !(tt, ss).(tt : TRAIN & ss |-> rear_route(tt) : reservation =>
    place(rear_route(tt), ss) >= place(rear_route(tt), rear(tt))) &
  /* @label last_section_held */
  !(rr, tt).(rr |-> tt : holder => last_section(rr) |-> rr : reservation) &

  /* Rule 16. A main route keeps its overlap until the train has drawn wholly into its last section. */
  /* @label overlap_has_holder */ overlap_held <: dom(overlap) /\ dom(holder) &
  /* @label overlap_held_until_arrival */
  !(rr, tt).(rr |-> tt : holder & rr : dom(overlap) =>
    ((rr : overlap_held) <=> (rear(tt) /= last_section(rr)))) &
  /* Rule 17. No route is reserved for another train through an overlap that is held. */
  /* @label overlap_kept_from_others */
  !(rr, ro).(rr : overlap_held & overlap(rr) |-> ro : reservation => holder(ro) = holder(rr)) &
  /* Rule 18. Two trains never share an overlap. */
  /* @label overlap_not_shared */
  !(rr, ro).(rr : overlap_held & ro : overlap_held & overlap(rr) = overlap(ro) => holder(ro) = holder(rr)) &
  /* Rule 19. The overlap of a set route is free, even of the train's own reservations. */
  /* @label set_overlap_free */
  !(tt, rr, ss).(tt |-> rr : next_route & rr |-> ss : overlap => ss /: dom(reservation))

ASSERTIONS
  /* Rule 20. A set route is clear of trains. */
  /* @label set_route_clear */
  !(tt, rr, ss).(tt |-> rr : next_route & rr |-> ss : route_sections => ss /: dom(occupant));
  /* Rule 21. Routes that share a section are never set together. */
  /* @label set_routes_apart */
  !(rr, ro, ss).(rr : ran(next_route) & ro : ran(next_route) &
    rr |-> ss : route_sections & ro |-> ss : route_sections => rr = ro);
  /* Rule 22. No other train is on an overlap that is held. */
  /* @label overlap_clear_of_others */
  !(rr, tt).(rr : overlap_held & overlap(rr) |-> tt : occupant => tt = holder(rr));
  /* Rule 23. A call-on route gives no right to the section that it leads towards. */
  /* @label call_on_grants_no_entry */
  !(rr, ss).(rr |-> ss : called_towards => ss |-> rr /: reservation);
  /* Rule 24. No other train is in the berth of a set route. */
  /* @label berth_is_the_holders */
  !(tt, rr, to).(tt |-> rr : next_route & berth(rr) |-> to : occupant => to = tt)

INITIALISATION
  occupant := home_section~ ||
  head := home_section ||
  rear := home_section ||
  head_route := home_route ||
  rear_route := home_route ||
  next_route := {} ||
  reservation := (home_section~ ; home_route) ||
  holder := home_route~ ||
  overlap_held := {}

OPERATIONS
  /* Set route rr for train tt, in the direction in which it is running. */
  route_reservation_1(tt, rr) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_route */ rr : ROUTE THEN
    SELECT
      /* @label on_preceding_route */ head_route(tt) |-> rr : runs_on &
      /* @label no_route_waiting */ tt /: dom(next_route) &
      /* @label sections_free */ route_sections[{rr}] /\ (dom(occupant) \/ dom(reservation)) = {} &
      /* @label overlap_free */ overlap[{rr}] /\ (dom(occupant) \/ dom(reservation)) = {} &
      /* @label clear_of_other_overlaps */
      (route_sections[{rr}] \/ overlap[{rr}]) /\ overlap[overlap_held - holder~[{tt}]] = {} &
      /* @label call_on_is_needed */ called_towards[{rr}] <: dom(occupant)
    THEN
      next_route := next_route \/ {tt |-> rr} ||
      holder := holder \/ {rr |-> tt} ||
      reservation := reservation \/ (route_sections[{rr}] * {rr}) ||
      overlap_held := overlap_held \/ ({rr} /\ dom(overlap))
    END
  END;

  /* Set route rr for train tt, which is to reverse. */
  route_reservation_2(tt, rr) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_route */ rr : ROUTE THEN
    SELECT
      /* @label on_opposite_route */ head_route(tt) |-> rr : reverses_into &
      /* @label wholly_in_berth */ rear(tt) = berth(rr) &
      /* @label no_route_waiting */ tt /: dom(next_route) &
      /* @label sections_free */ route_sections[{rr}] /\ (dom(occupant) \/ dom(reservation)) = {} &
      /* @label overlap_free */ overlap[{rr}] /\ (dom(occupant) \/ dom(reservation)) = {} &
      /* @label clear_of_other_overlaps */
      (route_sections[{rr}] \/ overlap[{rr}]) /\ overlap[overlap_held - holder~[{tt}]] = {} &
      /* @label call_on_is_needed */ called_towards[{rr}] <: dom(occupant)
    THEN
      next_route := next_route \/ {tt |-> rr} ||
      holder := holder \/ {rr |-> tt} ||
      reservation := reservation \/ (route_sections[{rr}] * {rr}) ||
      overlap_held := overlap_held \/ ({rr} /\ dom(overlap))
    END
  END;

  point_positioning_1(rr, pp) =
  PRE /* @label a_route */ rr : ROUTE & /* @label a_point */ pp : POINT THEN skip END;

  point_positioning_2(rr, pp) =
  PRE /* @label a_route */ rr : ROUTE & /* @label a_point */ pp : POINT THEN skip END;

  route_lock(rr) =
  PRE /* @label a_route */ rr : ROUTE THEN skip END;

  route_freeing(rr) =
  PRE /* @label a_route */ rr : ROUTE THEN skip END;

  /* The head of train tt enters route rr. */
  front_move_1(tt, rr) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_route */ rr : ROUTE THEN
    SELECT
      /* @label route_set_for_train */ tt |-> rr : next_route &
      /* @label at_the_signal */ head(tt) = berth(rr) &
      /* @label on_one_route */ rear_route(tt) = head_route(tt)
    THEN
      occupant := occupant \/ {first_section(rr) |-> tt} ||
      head(tt) := first_section(rr) ||
      head_route(tt) := rr ||
      next_route := {tt} <<| next_route
    END
  END;

  /* The head of train tt runs on to section ss. Nothing checks that ss is clear: rule 13 says so. */
  front_move_2(tt, ss) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_section */ ss : SECTION THEN
    SELECT
      /* @label on_head_route */ ss : route_sections[{head_route(tt)}] &
      /* @label next_after_head */ place(head_route(tt), ss) = place(head_route(tt), head(tt)) + 1
    THEN
      occupant := occupant \/ {ss |-> tt} ||
      head(tt) := ss
    END
  END;

  /* The rear of train tt draws forward to section ss, and the section that it leaves is released. */
  back_move_1(tt, ss) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_section */ ss : SECTION THEN
    SELECT
      /* @label head_has_moved_on */ rear(tt) /= head(tt) &
      /* @label on_rear_route */ ss : route_sections[{rear_route(tt)}] &
      /* @label next_after_rear */ place(rear_route(tt), ss) = place(rear_route(tt), rear(tt)) + 1
    THEN
      occupant := {rear(tt)} <<| occupant ||
      reservation := {rear(tt)} <<| reservation ||
      rear(tt) := ss ||
      overlap_held := overlap_held - last_section~[{ss}]
    END
  END;

  /* The rear of train tt leaves the last section of a route, and the train gives that route up. */
  back_move_2(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label head_on_later_route */ rear_route(tt) /= head_route(tt) &
      /* @label rear_at_route_end */ rear(tt) = last_section(rear_route(tt))
    THEN
      occupant := {rear(tt)} <<| occupant ||
      reservation := {rear(tt)} <<| reservation ||
      holder := {rear_route(tt)} <<| holder ||
      rear(tt) := first_section(head_route(tt)) ||
      rear_route(tt) := head_route(tt) ||
      overlap_held := overlap_held - last_section~[{first_section(head_route(tt))}]
    END
  END
END
