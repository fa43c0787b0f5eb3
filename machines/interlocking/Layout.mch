/* The fixed data of a railway: its track, routes, points and signals, and where its trains start.
   Nothing here names a section or a route, so what is proved from it holds for every layout
   that meets these axioms.

       berth        first                       last       overlap
     ---------|o----------+----------+----------------|o------------
           entry signal    \_ points                exit signal

   A route runs from just past its entry signal to its last section, which is the berth of
   the routes that may follow it. */
MACHINE Layout

SETS
  SECTION; ROUTE; POINT; SIGNAL; TRAIN;
  DIRECTION = {clockwise, anticlockwise};
  POSITION = {normal, reverse};
  ROUTE_KIND = {main_route, shunt_route, call_on_route};
  SIGNAL_KIND = {main_signal, shunt_signal, distant_signal}

ABSTRACT_CONSTANTS
  track,           /* aa |-> bb: going clockwise, bb may come straight after aa */
  route_kind,
  direction,
  route_sections,
  place,           /* place(rr, ss): 1 for the first section of rr, 2 for the next... */
  first_section,
  last_section,
  berth,           /* where a train waits at the route's entry signal */
  runs_on,         /* pr |-> rr: rr may follow pr, in the same direction */
  reverses_into,   /* pr |-> rr: rr may follow pr, in the other direction */
  overlap,         /* kept clear beyond a main route, in case the train overruns */
  called_towards,  /* the occupied section that a call-on route stops short of */
  point_section,
  leg,             /* leg(pp, po): the section that pp leads to in position po */
  paired,          /* the two ends of a crossover */
  route_points,    /* the points on a route, and those that guard its flank */
  setting,         /* setting(rr, pp): how rr needs pp to lie */
  signal_kind,
  entry_signal,
  repeats,         /* from a distant signal to the main signal that it announces */
  home_route,      /* a train starts at the end of this route... */
  home_section     /* ...wholly within this section */

DEFINITIONS
  leads(dd, aa, bb) ==
    ((dd = clockwise => aa |-> bb : track) & (dd = anticlockwise => bb |-> aa : track))

PROPERTIES
  /* Track and routes */
  /* @label track_type */ track : SECTION <-> SECTION &
  /* @label route_kind_type */ route_kind : ROUTE --> ROUTE_KIND &
  /* @label direction_type */ direction : ROUTE --> DIRECTION &
  /* @label route_sections_type */ route_sections : ROUTE <-> SECTION &
  /* @label place_type */ place : route_sections --> NATURAL1 &
  /* @label first_section_type */ first_section : ROUTE --> SECTION &
  /* @label last_section_type */ last_section : ROUTE --> SECTION &
  /* @label berth_type */ berth : ROUTE --> SECTION &
  /* @label first_on_route */ first_section <: route_sections &
  /* @label last_on_route */ last_section <: route_sections &
  /* @label berth_outside_route */ berth /\ route_sections = {} &
  /* @label first_comes_first */
  !rr.(rr : ROUTE => place(rr, first_section(rr)) = 1) &
  /* @label last_comes_last */
  !(rr, ss).(rr |-> ss : route_sections => place(rr, ss) <= place(rr, last_section(rr))) &
  /* @label one_section_per_place */
  !(rr, ss, sn).(rr |-> ss : route_sections & rr |-> sn : route_sections &
    place(rr, ss) = place(rr, sn) => ss = sn) &
  /* @label no_gap_in_route */
  !rr.(rr : ROUTE => place(rr, last_section(rr)) = card(route_sections[{rr}])) &
  /* @label route_leaves_berth */
  !rr.(rr : ROUTE => leads(direction(rr), berth(rr), first_section(rr))) &
  /* @label route_follows_track */
  !(rr, ss, sn).(rr |-> ss : route_sections & rr |-> sn : route_sections &
    place(rr, sn) = place(rr, ss) + 1 => leads(direction(rr), ss, sn)) &

  /* Which route may follow which */
  /* @label runs_on_type */ runs_on : ROUTE <-> ROUTE &
  /* @label reverses_into_type */ reverses_into : ROUTE <-> ROUTE &
  /* @label running_on_keeps_direction */
  !(pr, rr).(pr |-> rr : runs_on => last_section(pr) = berth(rr) & direction(pr) = direction(rr)) &
  /* @label reversing_changes_direction */
  !(pr, rr).(pr |-> rr : reverses_into => last_section(pr) = berth(rr) & direction(pr) /= direction(rr)) &

  /* Beyond the end of a route */
  /* @label overlap_type */ overlap : ROUTE +-> SECTION &
  /* @label called_towards_type */ called_towards : ROUTE +-> SECTION &
  /* @label main_routes_have_overlaps */ dom(overlap) = route_kind~[{main_route}] &
  /* @label call_on_routes_have_targets */ dom(called_towards) = route_kind~[{call_on_route}] &
  /* @label overlap_outside_route */ overlap /\ route_sections = {} &
  /* @label call_on_stops_short */ called_towards /\ route_sections = {} &
  /* @label beyond_follows_track */
  !(rr, ss).(rr |-> ss : overlap \/ called_towards => leads(direction(rr), last_section(rr), ss)) &

  /* Points */
  /* @label point_section_type */ point_section : POINT --> SECTION &
  /* @label leg_type */ leg : POINT * POSITION --> SECTION &
  /* @label paired_type */ paired : POINT +-> POINT &
  /* @label route_points_type */ route_points : ROUTE <-> POINT &
  /* @label setting_type */ setting : route_points --> POSITION &
  /* @label pairs_are_mutual */
  !(pp, pq).(pp |-> pq : paired => pq |-> pp : paired & pp /= pq) &
  /* @label no_stop_on_points */
  ran(point_section) /\ (ran(last_section) \/ ran(berth)) = {} &
  /* @label route_sets_its_points */
  !(rr, pp).(rr : ROUTE & pp : POINT & rr |-> point_section(pp) : route_sections =>
    rr |-> pp : route_points) &
  /* @label route_sets_both_ends */
  !(rr, pp, pq).(rr |-> pp : route_points & pp |-> pq : paired =>
    rr |-> pq : route_points & setting(rr, pq) = setting(rr, pp)) &
  /* @label setting_matches_leg */
  !(rr, pp, po).(rr : ROUTE & pp : POINT & po : POSITION &
    rr |-> point_section(pp) : route_sections & rr |-> leg(pp, po) : route_sections &
    place(rr, leg(pp, po)) - place(rr, point_section(pp)) : {-1, 1} => setting(rr, pp) = po) &
  /* @label setting_matches_berth */
  !(rr, pp, po).(rr : ROUTE & pp : POINT & po : POSITION &
    point_section(pp) = first_section(rr) & leg(pp, po) = berth(rr) => setting(rr, pp) = po) &

  /* Signals */
  /* @label signal_kind_type */ signal_kind : SIGNAL --> SIGNAL_KIND &
  /* @label entry_signal_type */ entry_signal : ROUTE --> SIGNAL &
  /* @label repeats_type */ repeats : SIGNAL +-> SIGNAL &
  /* @label distants_repeat */ dom(repeats) = signal_kind~[{distant_signal}] &
  /* @label main_signals_are_repeated */ ran(repeats) <: signal_kind~[{main_signal}] &
  /* @label no_route_from_distant */ ran(entry_signal) /\ dom(repeats) = {} &
  /* @label shunt_signals_only_shunt */
  !rr.(rr : ROUTE & signal_kind(entry_signal(rr)) = shunt_signal => route_kind(rr) = shunt_route) &
  /* @label signal_stands_at_one_place */
  !(rr, ro).(rr : ROUTE & ro : ROUTE & entry_signal(rr) = entry_signal(ro) =>
    berth(rr) = berth(ro) & direction(rr) = direction(ro)) &

  /* Trains */
  /* @label home_route_type */ home_route : TRAIN --> ROUTE &
  /* @label trains_start_apart */ home_section : TRAIN >-> SECTION &
  /* @label trains_start_at_route_ends */
  !tt.(tt : TRAIN => home_section(tt) = last_section(home_route(tt)))
END
