/* Data for Layout: the stations A and B on a single-track loop, with two trains. README.md has
   the drawing. Clockwise is from west to east in both stations.

   A section's name starts with its place: a1 is platform 1 of A, aw and ae are the west and east
   ends of A, and ab is the line from A to B. One that ends in wo or eo is the overlap at the west
   or east end of a platform. A route's name ends in its direction. */
MACHINE Two_stations

SETS
  SECTION = {
    aw_home, aw_points, a1_wo, a1_w, a1_e, a1_eo, a2_wo, a2, a2_eo, ae_trap, ae_siding, ae_points, ae_home,
    ab1, ab2, ab3, ab4, ab5, ab6,
    bw_home, bw_points, bw_siding, bw_trap, b1_wo, b1, b1_eo, b2_wo, b2, b2_eo,
    be_trap, be_siding, be_points, be_home,
    ba1, ba2, ba3, ba4, ba5};
  ROUTE = {
    a1_in_cw, a2_in_cw, a1_out_cw, a2_out_cw, b1_in_cw, b2_in_cw, b1_out_cw, b2_out_cw, a1_in_acw,
    a2_in_acw, a1_out_acw, a2_out_acw, b1_in_acw, b2_in_acw, b1_out_acw, b2_out_acw, a1_call_cw,
    a1_call_acw, a1_draw_cw, a1_draw_acw, ae_stable_cw, ae_fetch_acw, bw_stable_acw, bw_fetch_cw,
    be_stable_cw, be_fetch_acw, a2_shunt_acw, b1_shunt_acw, b2_shunt_acw};
  POINT = {p1, p2a, p2b, p3a, p3b, p4a, p4b};
  SIGNAL = {
    aw_home_sig, ae_home_sig, a1_west_sig, a1_east_sig, a2_west_sig, a2_east_sig,
    bw_home_sig, be_home_sig, b1_west_sig, b1_east_sig, b2_west_sig, b2_east_sig,
    a1_mid_cw_sig, a1_mid_acw_sig, ae_siding_sig, bw_siding_sig, be_siding_sig,
    aw_distant, ae_distant, a1_west_distant, a1_east_distant,
    bw_distant, be_distant, b1_west_distant, b1_east_distant};
  TRAIN = {express, local};
  DIRECTION = {clockwise, anticlockwise};
  POSITION = {normal, reverse};
  ROUTE_KIND = {main_route, shunt_route, call_on_route};
  SIGNAL_KIND = {main_signal, shunt_signal, distant_signal}

ABSTRACT_CONSTANTS
  control_table,
  track, route_kind, direction, route_sections, place, first_section, last_section, berth, runs_on,
  reverses_into, overlap, called_towards, point_section, leg, paired, route_points, setting,
  signal_kind, entry_signal, repeats, home_route, home_section

DEFINITIONS
  row(rr) == (control_table(rr));
  beyond_routes_of(kk) == ({rr, ss | rr : route_kind~[{kk}] & ss : row(rr)'beyond})

PROPERTIES
  /* @label track_plan */
  track = {
    /* The through line */
    aw_home |-> aw_points, aw_points |-> a1_wo, a1_wo |-> a1_w, a1_w |-> a1_e, a1_e |-> a1_eo,
    a1_eo |-> ae_points, ae_points |-> ae_home, ae_home |-> ab1, ab1 |-> ab2, ab2 |-> ab3, ab3 |-> ab4,
    ab4 |-> ab5, ab5 |-> ab6, ab6 |-> bw_home, bw_home |-> bw_points, bw_points |-> b1_wo, b1_wo |-> b1,
    b1 |-> b1_eo, b1_eo |-> be_points, be_points |-> be_home, be_home |-> ba1, ba1 |-> ba2, ba2 |-> ba3,
    ba3 |-> ba4, ba4 |-> ba5, ba5 |-> aw_home,
    /* The loop and siding of A */
    aw_points |-> a2_wo, a2_wo |-> a2, a2 |-> a2_eo, a2_eo |-> ae_trap, ae_trap |-> ae_points,
    ae_trap |-> ae_siding,
    /* The loop and sidings of B */
    bw_points |-> bw_trap, bw_trap |-> b2_wo, b2_wo |-> b2, b2 |-> b2_eo, b2_eo |-> be_trap,
    be_trap |-> be_points, bw_siding |-> bw_trap, be_trap |-> be_siding} &

  /* A route starts at a signal, for a train that stands in the section `from`. `beyond` is the
     overlap of a main route, or the occupied section that a call-on route stops short of. */
  /* @label control_table */
  control_table = {
    a1_in_cw |-> rec(kind: main_route, way: clockwise, signal: aw_home_sig, from: ba5,
      over: [aw_home, aw_points, a1_wo, a1_w, a1_e],
      beyond: {a1_eo}, points: {p1 |-> normal}),
    a2_in_cw |-> rec(kind: main_route, way: clockwise, signal: aw_home_sig, from: ba5,
      over: [aw_home, aw_points, a2_wo, a2],
      beyond: {a2_eo}, points: {p1 |-> reverse}),
    a1_out_cw |-> rec(kind: main_route, way: clockwise, signal: a1_east_sig, from: a1_e,
      over: [a1_eo, ae_points, ae_home, ab1, ab2, ab3, ab4, ab5, ab6],
      beyond: {bw_home}, points: {p2a |-> normal, p2b |-> normal}),
    a2_out_cw |-> rec(kind: main_route, way: clockwise, signal: a2_east_sig, from: a2,
      over: [a2_eo, ae_trap, ae_points, ae_home, ab1, ab2, ab3, ab4, ab5, ab6],
      beyond: {bw_home}, points: {p2a |-> reverse, p2b |-> reverse}),
    b1_in_cw |-> rec(kind: main_route, way: clockwise, signal: bw_home_sig, from: ab6,
      over: [bw_home, bw_points, b1_wo, b1],
      beyond: {b1_eo}, points: {p3a |-> normal, p3b |-> normal}),
    b2_in_cw |-> rec(kind: main_route, way: clockwise, signal: bw_home_sig, from: ab6,
      over: [bw_home, bw_points, bw_trap, b2_wo, b2],
      beyond: {b2_eo}, points: {p3a |-> reverse, p3b |-> reverse}),
    b1_out_cw |-> rec(kind: main_route, way: clockwise, signal: b1_east_sig, from: b1,
      over: [b1_eo, be_points, be_home, ba1, ba2, ba3, ba4, ba5],
      beyond: {aw_home}, points: {p4a |-> normal, p4b |-> normal}),
    b2_out_cw |-> rec(kind: main_route, way: clockwise, signal: b2_east_sig, from: b2,
      over: [b2_eo, be_trap, be_points, be_home, ba1, ba2, ba3, ba4, ba5],
      beyond: {aw_home}, points: {p4a |-> reverse, p4b |-> reverse}),
    a1_in_acw |-> rec(kind: main_route, way: anticlockwise, signal: ae_home_sig, from: ab1,
      over: [ae_home, ae_points, a1_eo, a1_e, a1_w],
      beyond: {a1_wo}, points: {p2a |-> normal, p2b |-> normal}),
    a2_in_acw |-> rec(kind: main_route, way: anticlockwise, signal: ae_home_sig, from: ab1,
      over: [ae_home, ae_points, ae_trap, a2_eo, a2],
      beyond: {a2_wo}, points: {p2a |-> reverse, p2b |-> reverse}),
    a1_out_acw |-> rec(kind: main_route, way: anticlockwise, signal: a1_west_sig, from: a1_w,
      over: [a1_wo, aw_points, aw_home, ba5, ba4, ba3, ba2, ba1],
      beyond: {be_home}, points: {p1 |-> normal}),
    a2_out_acw |-> rec(kind: main_route, way: anticlockwise, signal: a2_west_sig, from: a2,
      over: [a2_wo, aw_points, aw_home, ba5, ba4, ba3, ba2, ba1],
      beyond: {be_home}, points: {p1 |-> reverse}),
    b1_in_acw |-> rec(kind: main_route, way: anticlockwise, signal: be_home_sig, from: ba1,
      over: [be_home, be_points, b1_eo, b1],
      beyond: {b1_wo}, points: {p4a |-> normal, p4b |-> normal}),
    b2_in_acw |-> rec(kind: main_route, way: anticlockwise, signal: be_home_sig, from: ba1,
      over: [be_home, be_points, be_trap, b2_eo, b2],
      beyond: {b2_wo}, points: {p4a |-> reverse, p4b |-> reverse}),
    b1_out_acw |-> rec(kind: main_route, way: anticlockwise, signal: b1_west_sig, from: b1,
      over: [b1_wo, bw_points, bw_home, ab6, ab5, ab4, ab3, ab2, ab1],
      beyond: {ae_home}, points: {p3a |-> normal, p3b |-> normal}),
    b2_out_acw |-> rec(kind: main_route, way: anticlockwise, signal: b2_west_sig, from: b2,
      over: [b2_wo, bw_trap, bw_points, bw_home, ab6, ab5, ab4, ab3, ab2, ab1],
      beyond: {ae_home}, points: {p3a |-> reverse, p3b |-> reverse}),
    a1_call_cw |-> rec(kind: call_on_route, way: clockwise, signal: aw_home_sig, from: ba5,
      over: [aw_home, aw_points, a1_wo, a1_w],
      beyond: {a1_e}, points: {p1 |-> normal}),
    a1_call_acw |-> rec(kind: call_on_route, way: anticlockwise, signal: ae_home_sig, from: ab1,
      over: [ae_home, ae_points, a1_eo, a1_e],
      beyond: {a1_w}, points: {p2a |-> normal, p2b |-> normal}),
    a1_draw_cw |-> rec(kind: shunt_route, way: clockwise, signal: a1_mid_cw_sig, from: a1_w,
      over: [a1_e],
      beyond: {}, points: {}),
    a1_draw_acw |-> rec(kind: shunt_route, way: anticlockwise, signal: a1_mid_acw_sig, from: a1_e,
      over: [a1_w],
      beyond: {}, points: {}),
    ae_stable_cw |-> rec(kind: shunt_route, way: clockwise, signal: a2_east_sig, from: a2,
      over: [a2_eo, ae_trap, ae_siding],
      beyond: {}, points: {p2a |-> normal, p2b |-> normal}),
    ae_fetch_acw |-> rec(kind: shunt_route, way: anticlockwise, signal: ae_siding_sig, from: ae_siding,
      over: [ae_trap, a2_eo, a2],
      beyond: {}, points: {p2a |-> normal, p2b |-> normal}),
    bw_stable_acw |-> rec(kind: shunt_route, way: anticlockwise, signal: b2_west_sig, from: b2,
      over: [b2_wo, bw_trap, bw_siding],
      beyond: {}, points: {p3a |-> normal, p3b |-> normal}),
    bw_fetch_cw |-> rec(kind: shunt_route, way: clockwise, signal: bw_siding_sig, from: bw_siding,
      over: [bw_trap, b2_wo, b2],
      beyond: {}, points: {p3a |-> normal, p3b |-> normal}),
    be_stable_cw |-> rec(kind: shunt_route, way: clockwise, signal: b2_east_sig, from: b2,
      over: [b2_eo, be_trap, be_siding],
      beyond: {}, points: {p4a |-> normal, p4b |-> normal}),
    be_fetch_acw |-> rec(kind: shunt_route, way: anticlockwise, signal: be_siding_sig, from: be_siding,
      over: [be_trap, b2_eo, b2],
      beyond: {}, points: {p4a |-> normal, p4b |-> normal}),
    a2_shunt_acw |-> rec(kind: shunt_route, way: anticlockwise, signal: a2_west_sig, from: a2,
      over: [a2_wo, aw_points, aw_home, ba5],
      beyond: {}, points: {p1 |-> reverse}),
    b1_shunt_acw |-> rec(kind: shunt_route, way: anticlockwise, signal: b1_west_sig, from: b1,
      over: [b1_wo, bw_points, bw_home, ab6],
      beyond: {}, points: {p3a |-> normal, p3b |-> normal}),
    b2_shunt_acw |-> rec(kind: shunt_route, way: anticlockwise, signal: b2_west_sig, from: b2,
      over: [b2_wo, bw_trap, bw_points, bw_home, ab6],
      beyond: {}, points: {p3a |-> reverse, p3b |-> reverse})} &

  /* @label points */
  point_section = {
    p1 |-> aw_points, p2a |-> ae_points, p2b |-> ae_trap,
    p3a |-> bw_points, p3b |-> bw_trap, p4a |-> be_points, p4b |-> be_trap} &
  /* @label legs */
  leg = {
    p1 |-> normal |-> a1_wo, p1 |-> reverse |-> a2_wo,
    p2a |-> normal |-> a1_eo, p2a |-> reverse |-> ae_trap,
    p2b |-> normal |-> ae_siding, p2b |-> reverse |-> ae_points,
    p3a |-> normal |-> b1_wo, p3a |-> reverse |-> bw_trap,
    p3b |-> normal |-> bw_siding, p3b |-> reverse |-> bw_points,
    p4a |-> normal |-> b1_eo, p4a |-> reverse |-> be_trap,
    p4b |-> normal |-> be_siding, p4b |-> reverse |-> be_points} &
  /* @label crossovers */
  paired = {p2a |-> p2b, p2b |-> p2a, p3a |-> p3b, p3b |-> p3a, p4a |-> p4b, p4b |-> p4a} &

  /* @label distant_signals */
  repeats = {
    aw_distant |-> aw_home_sig, ae_distant |-> ae_home_sig,
    a1_west_distant |-> a1_west_sig, a1_east_distant |-> a1_east_sig,
    bw_distant |-> bw_home_sig, be_distant |-> be_home_sig,
    b1_west_distant |-> b1_west_sig, b1_east_distant |-> b1_east_sig} &
  /* @label signal_kinds */
  signal_kind = (SIGNAL * {main_signal}) <+ (dom(repeats) * {distant_signal}) <+
    ({a1_mid_cw_sig, a1_mid_acw_sig, ae_siding_sig, bw_siding_sig, be_siding_sig} * {shunt_signal}) &

  /* @label home_routes */ home_route = {express |-> a1_in_cw, local |-> b2_in_acw} &

  /* The rest is read off the control table, and is the same for every layout. */
  route_kind = %rr.(rr : ROUTE | row(rr)'kind) &
  direction = %rr.(rr : ROUTE | row(rr)'way) &
  entry_signal = %rr.(rr : ROUTE | row(rr)'signal) &
  berth = %rr.(rr : ROUTE | row(rr)'from) &
  first_section = %rr.(rr : ROUTE | first(row(rr)'over)) &
  last_section = %rr.(rr : ROUTE | last(row(rr)'over)) &
  place = {rr, ss, nn | rr : ROUTE & ss : SECTION & nn : NATURAL1 & nn |-> ss : row(rr)'over} &
  route_sections = dom(place) &
  overlap = beyond_routes_of(main_route) &
  called_towards = beyond_routes_of(call_on_route) &
  setting = {rr, pp, po | rr : ROUTE & pp : POINT & po : POSITION & pp |-> po : row(rr)'points} &
  route_points = dom(setting) &
  runs_on = (last_section ; berth~) /\ (direction ; direction~) &
  reverses_into = (last_section ; berth~) - runs_on &
  home_section = (home_route ; last_section)

ASSERTIONS
  /* @label size_of_layout */
  card(SECTION) = 38 & card(POINT) = 7 & card(SIGNAL) = 25 & card(ROUTE) = 29;
  /* No route locks the points in its overlap, so there must be none. */
  /* @label overlaps_have_no_points */ ran(overlap) /\ ran(point_section) = {};
  /* @label no_dead_end */ dom(runs_on \/ reverses_into) = ROUTE;
  /* @label every_signal_is_used */ ran(entry_signal) \/ dom(repeats) = SIGNAL;
  /* @label every_section_is_used */ ran(route_sections) = SECTION
END
