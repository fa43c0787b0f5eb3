/* The fixed data of a railway: its track, routes, points and signals, and where its trains start.
   Nothing here names a section or a route, so what is proved from it holds for every layout
   that meets these axioms.

       berth        first                       last       overlap
     ---------|o----------+----------+----------------|o------+------
           entry signal    \_ points                exit signal

   A route runs from just past its entry signal to its last section, which is the berth of
   the routes that may follow it. */
MACHINE Layout

SETS
  SECTION; ROUTE; POINT; POSITION; SIGNAL; TRAIN;
  ROUTE_KIND = {main_route, shunt_route, call_on_route};
  SIGNAL_KIND = {main_signal, shunt_signal, distant_signal}

ABSTRACT_CONSTANTS
  /* The track plan */
  passage,         /* aa |-> ss |-> bb: rails run from section aa, through ss, to bb... */
  needs,           /* ...when these points lie in these positions */
  open_ends,       /* the sections beyond the edge of the plan, where trains enter and leave */
  buffer_stops,    /* the sections that end at a buffer stop */
  circuit,         /* sections that train detection cannot tell apart have the same value */
  point_section,
  paired,          /* the two ends of a crossover */
  resting,         /* how the points lie at the start */
  signal_kind,
  before_signal,   /* a signal stands at the joint between this section... */
  after_signal,    /* ...and this one, to which it gives entry */
  shunt_limits,    /* aa |-> bb: a board there stops a train that runs on sight */
  repeats,         /* from a distant signal to the main signal that it announces */

  /* The control table */
  route_kind,
  entry_signal,
  berth,           /* where a train waits at the route's entry signal */
  route_sections,
  place,           /* place(rr, ss): 1 for the first section of rr, 2 for the next... */
  first_section,
  last_section,
  overlap,         /* kept clear beyond a route, in case the train overruns */
  called_towards,  /* the occupied section that a call-on route stops short of */
  route_points,    /* the points on a route, in its overlap and on its flank */
  setting,         /* setting(rr, pp): how rr needs pp to lie */
  flank_points,    /* those of them that turn other trains away from the route */
  comes_from,      /* comes_from(rr, ss): the section from which rr, or its overlap, enters ss */
  leads_to,        /* leads_to(rr, ss): where ss then leads, with the points set for rr */
  runs_on,         /* pr |-> rr: rr may follow pr, in the same direction */
  reverses_into,   /* pr |-> rr: rr may follow pr, in the other direction */

  /* The trains that start on the plan */
  home_route,      /* such a train starts at the end of this route... */
  home_section,    /* ...wholly within this section */

  /* Computed here */
  main_stops,      /* aa |-> bb: a signal there applies to every train */
  shunt_stops      /* aa |-> bb: a signal or a board there applies to a train that runs on sight */

DEFINITIONS
  DRAW_TRACK == passage;
  DRAW_POINTS == needs;
  DRAW_BUFFER_STOPS == buffer_stops;
  DRAW_SIGNALS == (before_signal >< after_signal);
  DRAW_SHUNT_SIGNALS == signal_kind~[{shunt_signal}];
  DRAW_ROUTES == route_sections

PROPERTIES
  /* Track */
  /* @label passage_type */ passage : SECTION * SECTION <-> SECTION &
  /* @label needs_type */ needs : passage * POINT +-> POSITION &
  /* @label open_ends_type */ open_ends <: SECTION &
  /* @label buffer_stops_type */ buffer_stops <: SECTION - open_ends &
  /* @label circuit_type */ circuit : SECTION --> SECTION &
  /* @label passage_joins_three_sections */
  !(aa, ss, bb).(aa |-> ss |-> bb : passage => aa /= ss & ss /= bb & aa /= bb) &
  /* @label track_runs_both_ways */
  !(aa, ss, bb).(aa |-> ss |-> bb : passage => bb |-> ss |-> aa : passage) &
  /* @label points_act_both_ways */
  !(aa, ss, bb, pp, po).(aa |-> ss |-> bb |-> pp |-> po : needs => bb |-> ss |-> aa |-> pp |-> po : needs) &
  /* @label nothing_beyond_an_end */
  !(aa, ss, bb).(aa |-> ss |-> bb : passage => ss /: open_ends \/ buffer_stops) &
  /* @label track_goes_on */
  !(aa, ss, bb).(aa |-> ss |-> bb : passage & bb /: open_ends \/ buffer_stops => ss |-> bb : dom(passage)) &
  /* @label track_forks_only_at_points */
  !(aa, ss, bb, bo).(aa |-> ss |-> bb : passage & aa |-> ss |-> bo : passage & bb /= bo =>
    #(pp, po, pn).(aa |-> ss |-> bb |-> pp |-> po : needs & aa |-> ss |-> bo |-> pp |-> pn : needs &
      po /= pn)) &

  /* Points */
  /* @label point_section_type */ point_section : POINT +-> SECTION &
  /* @label paired_type */ paired : POINT +-> POINT &
  /* @label resting_type */ resting : POINT --> POSITION &
  /* @label points_lie_in_their_section */
  !(aa, ss, bb, pp, po).(aa |-> ss |-> bb |-> pp |-> po : needs => pp |-> ss : point_section) &
  /* @label pairs_are_mutual */
  !(pp, pq).(pp |-> pq : paired => pq |-> pp : paired & pp /= pq) &
  /* @label pairs_rest_alike */
  !(pp, pq).(pp |-> pq : paired => resting(pp) = resting(pq)) &

  /* Signals */
  /* @label signal_kind_type */ signal_kind : SIGNAL --> SIGNAL_KIND &
  /* @label repeats_type */ repeats : SIGNAL +-> SIGNAL &
  /* @label before_signal_type */ before_signal : SIGNAL - dom(repeats) --> SECTION &
  /* @label after_signal_type */ after_signal : SIGNAL - dom(repeats) --> SECTION &
  /* @label shunt_limits_type */ shunt_limits : SECTION <-> SECTION &
  /* @label distants_repeat */ dom(repeats) = signal_kind~[{distant_signal}] &
  /* @label main_signals_are_repeated */ ran(repeats) <: signal_kind~[{main_signal}] &
  /* @label signal_stands_at_a_joint */
  !(sg, aa, bb).(sg |-> aa : before_signal & sg |-> bb : after_signal =>
    aa |-> bb : dom(passage) or bb |-> aa : dom(passage) or
    (aa /= bb & {aa, bb} <: open_ends \/ buffer_stops)) &
  /* @label main_stops */
  main_stops = (before_signal >< after_signal)[signal_kind~[{main_signal}]] &
  /* @label shunt_stops */
  shunt_stops = ran(before_signal >< after_signal) \/ shunt_limits &

  /* The sections of a route */
  /* @label route_kind_type */ route_kind : ROUTE --> ROUTE_KIND &
  /* @label route_sections_type */ route_sections : ROUTE <-> SECTION &
  /* @label place_type */ place : route_sections --> NATURAL1 &
  /* @label first_section_type */ first_section : ROUTE --> SECTION &
  /* @label last_section_type */ last_section : ROUTE --> SECTION &
  /* @label berth_type */ berth : ROUTE --> SECTION &
  /* @label overlap_type */ overlap : ROUTE <-> SECTION &
  /* @label first_on_route */ first_section <: route_sections &
  /* @label last_on_route */ last_section <: route_sections &
  /* @label berth_outside_route */ berth /\ route_sections = {} &
  /* @label overlap_outside_route */ overlap /\ route_sections = {} &
  /* @label first_comes_first */
  !rr.(rr : ROUTE => place(rr, first_section(rr)) = 1) &
  /* @label last_comes_last */
  !(rr, ss).(rr |-> ss : route_sections => place(rr, ss) <= place(rr, last_section(rr))) &
  /* @label one_section_per_place */
  !(rr, ss, sn).(rr |-> ss : route_sections & rr |-> sn : route_sections &
    place(rr, ss) = place(rr, sn) => ss = sn) &

  /* The points of a route */
  /* @label route_points_type */ route_points : ROUTE <-> POINT &
  /* @label setting_type */ setting : route_points --> POSITION &
  /* @label flank_points_type */ flank_points <: route_points &
  /* @label route_sets_both_ends */
  !(rr, pp, pq).(rr |-> pp : route_points & pp |-> pq : paired =>
    rr |-> pq : route_points & setting(rr, pq) = setting(rr, pp)) &
  /* @label flank_points_lead_away */
  !(rr, pp, po, ss, aa, bb).(rr |-> pp : flank_points & rr |-> pp |-> po : setting & pp |-> ss : point_section &
    ss |-> aa : dom(passage) \/ dom(passage)~ & aa |-> ss |-> bb |-> pp |-> po : needs =>
    rr |-> ss /: route_sections & rr |-> bb /: route_sections) &

  /* The way that a route takes is the way that its points lead */
  /* @label comes_from_type */ comes_from : route_sections \/ overlap --> SECTION &
  /* @label leads_to_type */ leads_to : route_sections \/ overlap +-> SECTION &
  /* @label route_leaves_berth */
  !rr.(rr : ROUTE => comes_from(rr, first_section(rr)) = berth(rr)) &
  /* @label route_sets_its_points */
  !(rr, ss).(rr |-> ss : route_sections & ss /: open_ends \/ buffer_stops => rr |-> ss : dom(leads_to)) &
  /* @label overlap_sets_its_points */
  !(rr, ss).(rr |-> ss : overlap & ss /: open_ends \/ buffer_stops => rr |-> ss : dom(leads_to)) &
  /* @label way_follows_track */
  !(rr, ss, aa, bb).(rr |-> ss |-> aa : comes_from & rr |-> ss |-> bb : leads_to => aa |-> ss |-> bb : passage) &
  /* @label way_follows_points */
  !(rr, ss, aa, bb, pp, po).(rr |-> ss |-> aa : comes_from & rr |-> ss |-> bb : leads_to &
    aa |-> ss |-> bb |-> pp |-> po : needs => rr |-> pp |-> po : setting) &
  /* @label route_stops_at_an_end */
  !(rr, ss).(rr |-> ss : route_sections & ss : open_ends \/ buffer_stops => ss = last_section(rr)) &
  /* @label points_lead_along_route */
  !(rr, ss, sn).(rr |-> ss |-> sn : leads_to & rr |-> ss : route_sections & ss /= last_section(rr) =>
    rr |-> sn : route_sections & rr |-> sn |-> ss : comes_from & place(rr, sn) = place(rr, ss) + 1) &
  /* @label points_lead_along_overlap */
  !(rr, ss, aa).(rr |-> ss : overlap & rr |-> ss |-> aa : comes_from =>
    rr |-> aa |-> ss : leads_to & rr |-> aa : overlap \/ last_section) &

  /* A route runs from a signal to the next that applies, or to an end of the track */
  /* @label entry_signal_type */ entry_signal : ROUTE --> SIGNAL &
  /* @label no_route_from_distant */ ran(entry_signal) /\ dom(repeats) = {} &
  /* @label route_starts_at_its_signal */
  !rr.(rr : ROUTE =>
    entry_signal(rr) |-> berth(rr) : before_signal & entry_signal(rr) |-> first_section(rr) : after_signal) &
  /* @label shunt_signals_only_shunt */
  !rr.(rr : ROUTE & signal_kind(entry_signal(rr)) = shunt_signal => route_kind(rr) = shunt_route) &
  /* @label route_ends_at_a_signal */
  !(rr, ss, bb).(rr |-> ss : last_section & rr |-> ss |-> bb : leads_to =>
    ss |-> bb : main_stops or (route_kind(rr) /= main_route & ss |-> bb : shunt_stops)) &
  /* @label route_passes_no_signal */
  !(rr, ss, bb).(rr |-> ss |-> bb : leads_to & rr |-> ss : route_sections & ss /= last_section(rr) =>
    ss |-> bb /: main_stops & (route_kind(rr) /= main_route => ss |-> bb /: shunt_stops)) &
  /* @label called_towards_type */ called_towards : ROUTE +-> SECTION &
  /* @label call_on_routes_have_targets */ dom(called_towards) = route_kind~[{call_on_route}] &
  /* @label call_on_stops_short */ called_towards /\ route_sections = {} &
  /* @label call_on_leads_to_target */
  !(rr, ss).(rr |-> ss : called_towards => rr |-> last_section(rr) |-> ss : leads_to) &

  /* Which route may follow which */
  /* @label runs_on_type */ runs_on : ROUTE <-> ROUTE &
  /* @label reverses_into_type */ reverses_into : ROUTE <-> ROUTE &
  /* @label running_on_keeps_direction */
  !(pr, rr).(pr |-> rr : runs_on =>
    last_section(pr) = berth(rr) & pr |-> berth(rr) |-> first_section(rr) : leads_to) &
  /* @label reversing_changes_direction */
  !(pr, rr).(pr |-> rr : reverses_into =>
    last_section(pr) = berth(rr) & pr |-> berth(rr) |-> first_section(rr) : comes_from) &

  /* Trains */
  /* @label home_route_type */ home_route : TRAIN +-> ROUTE &
  /* @label home_section_type */ home_section : dom(home_route) >-> SECTION &
  /* @label trains_start_at_route_ends */
  !(tt, rr).(tt |-> rr : home_route => tt |-> last_section(rr) : home_section) &
  /* @label trains_start_apart */
  !(tt, to, ss, so).(tt |-> ss : home_section & to |-> so : home_section & circuit(ss) = circuit(so) => tt = to) &
  /* @label trains_start_clear_of_points */ ran(home_section) /\ ran(point_section) = {}
END
