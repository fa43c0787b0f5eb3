/* Route reservation, train movement and release, for any layout.

   A train asks for one route at a time. The route is then "set": all its sections are reserved
   for that train. The head of the train runs through them in order, and each is released as the
   rear leaves it. A train may cover any number of sections and routes.

   A call-on route lets a train up to one that is already there. It is safe because it ends one
   section short: the occupied section is no part of it, and takes a further route to enter.

   Here a train follows its route. In Interlocking_points it follows the rails, and in
   Interlocking_signals it knows nothing but the signals. A refinement cannot add an operation,
   so theirs are here, and do nothing. */

/* Assumption. A train reverses only when it fits within one section, and only at a signal that has cleared for it. */
/* Assumption. A train comes in at an open end only when it has been announced, and its route from there is locked. */
/* Assumption. Where sections share one track circuit, a treadle or a timer tells when a train has passed a signal
   or drawn up to one. No second train is let into the circuit on that knowledge, and no point in it moves. */
/* Assumption. Trains are not coupled or split, and no track is isolated. */
MACHINE Interlocking

SEES Layout

DEFINITIONS
  "Reserving.def";
  DRAW_OCCUPIED == occupant;
  DRAW_RESERVED == reservation;
  DRAW_OVERLAPS == overlap[overlap_held]

VARIABLES
  occupant,      /* the train on a section */
  head,          /* the section under the front of a train, if it is on the plan */
  rear,          /* the section under its back */
  ahead,         /* from each section under a train to the next towards its head */
  head_route,    /* the route that its head is on */
  rear_route,    /* the route that its rear is on */
  next_route,    /* the route that is set for it, and that it has not yet entered */
  reservation,   /* the route for which a section is reserved */
  holder,        /* the train for which a route is reserved */
  overlap_held   /* the routes whose overlap is being kept clear */

INVARIANT
  /* Rule 1. No collision: no two trains are on one section. */
  /* @label one_train_per_section */ occupant : SECTION +-> TRAIN &
  /* Rule 2. No section is reserved for two routes. */
  /* @label one_route_per_section */ reservation : SECTION +-> ROUTE &
  /* Rule 3. No route is reserved for two trains. */
  /* @label one_train_per_route */ holder : ROUTE +-> TRAIN &
  /* Rule 4. A train has one route set for it at a time. */
  /* @label one_route_at_a_time */ next_route : TRAIN +-> ROUTE &

  /* @label head_type */ head : TRAIN +-> SECTION &
  /* @label rear_type */ rear : dom(head) --> SECTION &
  /* @label ahead_type */ ahead : SECTION >+> SECTION &
  /* @label head_route_type */ head_route : dom(head) --> ROUTE &
  /* @label rear_route_type */ rear_route : dom(head) --> ROUTE &
  /* @label overlap_held_type */ overlap_held <: ROUTE &
  /* @label occupants_are_present */ ran(occupant) <: dom(head) &

  /* Rule 5. A route reserves only its own sections, and only for a named train. */
  /* @label reserved_on_route */ reservation~ <: route_sections &
  /* @label reserved_for_a_train */ ran(reservation) <: dom(holder) &
  /* Rule 6. A train holds the routes that it is on and the one set for it, and no other. */
  /* @label holds_own_routes */ rear_route \/ head_route \/ next_route <: holder~ &
  /* @label next_route_is_ahead */ next_route /\ (rear_route \/ head_route) = {} &
  /* @label covers_other_routes */
  !(rr, tt, ss).(rr |-> tt : holder & tt |-> rr /: head_route \/ next_route & ss |-> rr : reservation =>
    ss |-> tt : occupant) &
  /* Rule 7. A train is only ever on sections that are reserved for it. */
  /* @label head_on_its_route */
  !(tt, ss, rr).(tt |-> ss : head & tt |-> rr : head_route => ss |-> rr : reservation) &
  /* @label rear_on_its_route */
  !(tt, ss, rr).(tt |-> ss : rear & tt |-> rr : rear_route => ss |-> rr : reservation) &
  /* @label occupied_is_reserved */ dom(occupant) <: dom(reservation) &
  /* @label train_on_its_routes */
  !(ss, tt, rr).(ss |-> tt : occupant & ss |-> rr : reservation => rr |-> tt : holder & tt |-> rr /: next_route) &

  /* Rule 8. A route is set whole, and stays whole until the rear of the train is on it. */
  /* @label held_until_rear_enters */
  !(tt, rr, ss).(rr |-> tt : holder & tt |-> rr /: rear_route & rr |-> ss : route_sections =>
    ss |-> rr : reservation) &
  /* Rule 9. A route is set only for a train that is on a preceding route, or that is to come in by a free open end. */
  /* @label set_route_follows */
  !(tt, rr, pr).(tt |-> rr : next_route & tt |-> pr : head_route => pr |-> rr : runs_on \/ reverses_into) &
  /* @label arrives_by_free_end */
  !(tt, rr).(tt |-> rr : next_route & tt /: dom(head) => berth(rr) : open_ends - dom(reservation)) &
  /* Rule 10. A train reverses only when it is wholly within the berth. */
  /* @label reverses_from_berth */
  !(tt, rr, pr).(tt |-> rr : next_route & tt |-> pr : head_route & pr |-> rr /: runs_on =>
    tt |-> berth(rr) : rear) &

  /* Rule 11. The rear of a train never passes its head. */
  /* @label rear_behind_head */
  !(tt, rr).(tt |-> rr : rear_route & tt |-> rr : head_route => place(rr, rear(tt)) <= place(rr, head(tt))) &
  /* Rule 12. A train covers every section from its rear to its head: it skips none. */
  /* @label covers_head_route */
  !(tt, rr, ss).(tt |-> rr : head_route & ss |-> rr : reservation & place(rr, ss) <= place(rr, head(tt)) =>
    ss |-> tt : occupant) &
  /* @label linked_to_head */ dom(ahead) = dom(occupant) - ran(head) &
  /* @label links_stay_in_train */
  !(ss, sn, tt).(ss |-> sn : ahead & ss |-> tt : occupant => sn |-> tt : occupant & tt |-> sn /: rear) &
  /* @label links_follow_route */
  !(ss, sn, rr).(ss |-> sn : ahead & ss |-> rr : reservation & ss /= last_section(rr) =>
    rr |-> ss |-> sn : leads_to & sn |-> rr : reservation) &
  /* @label links_join_routes */
  !(pr, ss, sn).(pr |-> ss : last_section & ss |-> pr : reservation & ss |-> sn : ahead =>
    #rr.(pr |-> rr : runs_on \/ reverses_into & rr |-> sn : first_section & sn |-> rr : reservation)) &
  /* Rule 13. Once a train is on a route, the way to the end of that route is clear. */
  /* @label way_ahead_clear */
  !(tt, rr, ss).(tt |-> rr : head_route & rr |-> ss : route_sections & place(rr, ss) > place(rr, head(tt)) =>
    ss /: dom(occupant)) &

  /* Rule 14. No section is released before the rear of the train has left it. */
  /* @label held_ahead_of_rear */
  !(tt, rr, ss).(tt |-> rr : rear_route & rr |-> ss : route_sections & place(rr, ss) >= place(rr, rear(tt)) =>
    ss |-> rr : reservation) &
  /* Rule 15. Sections are released in order, behind the train, and the last one last. */
  /* @label released_behind_rear */
  !(tt, rr, ss).(tt |-> rr : rear_route & ss |-> rr : reservation => place(rr, ss) >= place(rr, rear(tt))) &
  /* @label last_section_held */
  !(rr, tt).(rr |-> tt : holder => last_section(rr) |-> rr : reservation) &

  /* Rule 16. A route keeps its overlap until the train has drawn wholly into its last section. */
  /* @label overlap_has_holder */ overlap_held <: dom(overlap) /\ dom(holder) &
  /* @label overlap_held_until_arrival */
  !(rr, tt).(rr |-> tt : holder & rr : dom(overlap) =>
    ((rr : overlap_held) <=> (tt |-> last_section(rr) /: rear))) &
  /* Rule 17. No route is reserved for another train through an overlap that is held. */
  /* @label overlap_kept_from_others */
  !(rr, ss, ro).(rr : overlap_held & rr |-> ss : overlap & ss |-> ro : reservation => holder(ro) = holder(rr)) &
  /* Rule 18. Two trains never share an overlap. */
  /* @label overlap_not_shared */
  !(rr, ss, ro).(rr : overlap_held & rr |-> ss : overlap & ro : overlap_held & ro |-> ss : overlap =>
    holder(ro) = holder(rr)) &
  /* Rule 19. The overlap of a set route is free, even of the train's own reservations. */
  /* @label set_overlap_free */
  !(tt, rr, ss).(tt |-> rr : next_route & rr |-> ss : overlap => ss /: dom(reservation)) &
  /* Rule 20. Sections that train detection cannot tell apart are reserved for one train at a time. */
  /* @label one_train_per_circuit */
  !(ss, rr, so, ro).(ss |-> rr : reservation & so |-> ro : reservation & circuit(ss) = circuit(so) =>
    holder(ro) = holder(rr))

ASSERTIONS
  /* Rule 21. A set route is clear of trains. */
  /* @label set_route_reserved */
  !(tt, rr, ss).(tt |-> rr : next_route & rr |-> ss : route_sections => ss |-> rr : reservation);
  /* @label set_route_clear */
  !(tt, rr, ss).(tt |-> rr : next_route & rr |-> ss : route_sections => ss /: dom(occupant));
  /* Rule 22. Routes that share a section are never set together. */
  /* @label set_routes_apart */
  !(rr, ro, ss).(rr : ran(next_route) & ro : ran(next_route) &
    rr |-> ss : route_sections & ro |-> ss : route_sections => rr = ro);
  /* Rule 23. No other train is on an overlap that is held. */
  /* @label overlap_clear_of_others */
  !(rr, ss, tt).(rr : overlap_held & rr |-> ss : overlap & ss |-> tt : occupant => tt = holder(rr));
  /* Rule 24. A call-on route gives no right to the section that it leads towards. */
  /* @label call_on_grants_no_entry */
  !(rr, ss).(rr |-> ss : called_towards => ss |-> rr /: reservation);
  /* Rule 25. No other train is in the berth of a set route. */
  /* @label berth_is_the_holders */
  !(tt, rr, to).(tt |-> rr : next_route & berth(rr) |-> to : occupant => to = tt);

  /* @label head_is_occupied */ head~ <: occupant;
  /* @label rear_is_occupied */ rear~ <: occupant

INITIALISATION
  occupant := home_section~ ||
  head := home_section ||
  rear := home_section ||
  ahead := {} ||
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
      /* @label on_preceding_route */ rr : runs_on[head_route[{tt}]] &
      route_is_available
    THEN
      set_route
    END
  END;

  /* Set route rr for train tt, which is to reverse. */
  route_reservation_2(tt, rr) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_route */ rr : ROUTE THEN
    SELECT
      /* @label on_opposite_route */ rr : reverses_into[head_route[{tt}]] &
      /* @label wholly_in_berth */ tt |-> berth(rr) : rear &
      route_is_available
    THEN
      set_route
    END
  END;

  /* Set route rr for train tt, which is to come in from beyond the plan. */
  route_reservation_3(tt, rr) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_route */ rr : ROUTE THEN
    SELECT
      /* @label not_on_the_plan */ tt /: dom(head) &
      /* @label from_a_free_end */ berth(rr) : open_ends - dom(reservation) &
      route_is_available
    THEN
      set_route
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

  signal_replacement(rr) =
  PRE /* @label a_route */ rr : ROUTE THEN skip END;

  approach_timeout(rr) =
  PRE /* @label a_route */ rr : ROUTE THEN skip END;

  /* Give up route rr, which is set and has not been entered. */
  route_cancel(rr) =
  PRE /* @label a_route */ rr : ROUTE THEN
    SELECT
      /* @label not_entered */ rr : ran(next_route)
    THEN
      give_up_route
    END
  END;

  /* Train tt comes in from beyond the plan, on to route rr. */
  train_enters(tt, rr) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_route */ rr : ROUTE THEN
    SELECT
      /* @label train_is_announced */ tt |-> rr : next_route &
      /* @label not_on_the_plan */ tt /: dom(head)
    THEN
      occupant := occupant \/ {first_section(rr) |-> tt} ||
      head := head \/ {tt |-> first_section(rr)} ||
      rear := rear \/ {tt |-> first_section(rr)} ||
      head_route := head_route \/ {tt |-> rr} ||
      rear_route := rear_route \/ {tt |-> rr} ||
      next_route := {tt} <<| next_route ||
      overlap_held := overlap_held - last_section~[{first_section(rr)}]
    END
  END;

  /* The head of train tt enters route rr. */
  front_move_1(tt, rr) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_route */ rr : ROUTE THEN
    SELECT
      /* @label route_set_for_train */ tt |-> rr : next_route &
      /* @label at_the_signal */ tt |-> berth(rr) : head
    THEN
      occupant := occupant \/ {first_section(rr) |-> tt} ||
      ahead := ahead \/ {berth(rr) |-> first_section(rr)} ||
      head(tt) := first_section(rr) ||
      head_route(tt) := rr ||
      next_route := {tt} <<| next_route
    END
  END;

  /* The head of train tt runs on to section ss. Nothing checks that ss is clear: rule 13 says so. */
  front_move_2(tt, ss) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_section */ ss : SECTION THEN
    SELECT
      /* @label on_the_plan */ tt : dom(head) &
      /* @label short_of_route_end */ head(tt) /= last_section(head_route(tt)) &
      /* @label next_on_route */ head_route(tt) |-> head(tt) |-> ss : leads_to
    THEN
      occupant := occupant \/ {ss |-> tt} ||
      ahead := ahead \/ {head(tt) |-> ss} ||
      head(tt) := ss
    END
  END;

  /* The rear of train tt draws forward to section ss, and the section that it leaves is released. */
  back_move_1(tt, ss) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_section */ ss : SECTION THEN
    SELECT
      /* @label on_the_plan */ tt : dom(head) &
      /* @label next_under_train */ rear(tt) |-> ss : ahead &
      /* @label rear_within_route */ rear(tt) /= last_section(rear_route(tt))
    THEN
      occupant := {rear(tt)} <<| occupant ||
      ahead := {rear(tt)} <<| ahead ||
      reservation := {rear(tt)} <<| reservation ||
      rear(tt) := ss ||
      overlap_held := overlap_held - last_section~[{ss}]
    END
  END;

  /* The rear of train tt leaves the last section of a route, and the train gives that route up. */
  back_move_2(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    ANY ss, rr WHERE
      /* @label on_the_plan */ tt : dom(head) &
      /* @label next_under_train */ rear(tt) |-> ss : ahead &
      /* @label its_route */ ss |-> rr : reservation &
      /* @label rear_at_route_end */ rear(tt) = last_section(rear_route(tt))
    THEN
      occupant := {rear(tt)} <<| occupant ||
      ahead := {rear(tt)} <<| ahead ||
      reservation := {rear(tt)} <<| reservation ||
      holder := {rear_route(tt)} <<| holder ||
      rear(tt) := ss ||
      rear_route(tt) := rr ||
      overlap_held := overlap_held - last_section~[{ss}]
    END
  END;

  /* Train tt, which is wholly beyond the edge of the plan, goes away. */
  train_leaves(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label on_the_plan */ tt : dom(head) &
      /* @label at_an_open_end */ head(tt) : open_ends &
      /* @label wholly_there */ occupant~[{tt}] = {head(tt)} &
      /* @label not_coming_back */ tt /: dom(next_route)
    THEN
      occupant := {head(tt)} <<| occupant ||
      reservation := {head(tt)} <<| reservation ||
      holder := {head_route(tt)} <<| holder ||
      head := {tt} <<| head ||
      rear := {tt} <<| rear ||
      head_route := {tt} <<| head_route ||
      rear_route := {tt} <<| rear_route
    END
  END
END
