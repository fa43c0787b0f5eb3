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
  POSITION = {normal, reverse};
  ROUTE_KIND = {main_route, shunt_route, call_on_route};
  SIGNAL_KIND = {main_signal, shunt_signal, distant_signal}

ABSTRACT_CONSTANTS
  plain_track, track_plan, signal_place, control_table,
  passage, needs, open_ends, buffer_stops, circuit, point_section, paired, resting, signal_kind, before_signal,
  after_signal, shunt_limits, repeats, route_kind, entry_signal, berth, route_sections, place, first_section,
  last_section, overlap, called_towards, route_points, setting, flank_points, comes_from, leads_to, runs_on,
  reverses_into, home_route, home_section

DEFINITIONS
  "Tables.def"

PROPERTIES
  tables_are_typed &

  /* Each line runs through sections with no points, between the two at its ends. */
  /* @label plain_track */
  plain_track = {
    [aw_points, a1_wo, a1_w, a1_e, a1_eo, ae_points],
    [aw_points, a2_wo, a2, a2_eo, ae_trap],
    [ae_points, ae_home, ab1, ab2, ab3, ab4, ab5, ab6, bw_home, bw_points],
    [bw_points, b1_wo, b1, b1_eo, be_points],
    [bw_trap, b2_wo, b2, b2_eo, be_trap],
    [be_points, be_home, ba1, ba2, ba3, ba4, ba5, aw_home, aw_points]} &

  /* @label track_plan */
  track_plan = {
    /* Station A */
    aw_home |-> aw_points |-> a1_wo |-> {p1 |-> normal}, aw_home |-> aw_points |-> a2_wo |-> {p1 |-> reverse},
    a1_eo |-> ae_points |-> ae_home |-> {p2a |-> normal}, ae_trap |-> ae_points |-> ae_home |-> {p2a |-> reverse},
    a2_eo |-> ae_trap |-> ae_siding |-> {p2b |-> normal}, a2_eo |-> ae_trap |-> ae_points |-> {p2b |-> reverse},
    /* Station B */
    bw_home |-> bw_points |-> b1_wo |-> {p3a |-> normal}, bw_home |-> bw_points |-> bw_trap |-> {p3a |-> reverse},
    bw_siding |-> bw_trap |-> b2_wo |-> {p3b |-> normal}, bw_points |-> bw_trap |-> b2_wo |-> {p3b |-> reverse},
    b1_eo |-> be_points |-> be_home |-> {p4a |-> normal}, be_trap |-> be_points |-> be_home |-> {p4a |-> reverse},
    b2_eo |-> be_trap |-> be_siding |-> {p4b |-> normal}, b2_eo |-> be_trap |-> be_points |-> {p4b |-> reverse}} \/
    UNION(line, nn).(line : plain_track & nn : 3..size(line) | {line(nn - 2) |-> line(nn - 1) |-> line(nn) |-> {}}) &
  open_ends = {} &
  buffer_stops = {ae_siding, bw_siding, be_siding} &
  circuit = id(SECTION) &
  resting = POINT * {normal} &

  /* @label signal_place */
  signal_place = {
    aw_home_sig |-> (ba5 |-> aw_home), a1_east_sig |-> (a1_e |-> a1_eo), a2_east_sig |-> (a2 |-> a2_eo),
    bw_home_sig |-> (ab6 |-> bw_home), b1_east_sig |-> (b1 |-> b1_eo), b2_east_sig |-> (b2 |-> b2_eo),
    ae_home_sig |-> (ab1 |-> ae_home), a1_west_sig |-> (a1_w |-> a1_wo), a2_west_sig |-> (a2 |-> a2_wo),
    be_home_sig |-> (ba1 |-> be_home), b1_west_sig |-> (b1 |-> b1_wo), b2_west_sig |-> (b2 |-> b2_wo),
    a1_mid_cw_sig |-> (a1_w |-> a1_e), a1_mid_acw_sig |-> (a1_e |-> a1_w),
    ae_siding_sig |-> (ae_siding |-> ae_trap), bw_siding_sig |-> (bw_siding |-> bw_trap),
    be_siding_sig |-> (be_siding |-> be_trap)} &
  shunt_limits = {ba5 |-> ba4, ab6 |-> ab5} &

  /* @label control_table */
  control_table = {
    a1_in_cw |-> rec(kind: main_route, signal: aw_home_sig,
      over: [aw_home, aw_points, a1_wo, a1_w, a1_e], beyond: [a1_eo],
      points: {p1 |-> normal}, flank: {}),
    a2_in_cw |-> rec(kind: main_route, signal: aw_home_sig,
      over: [aw_home, aw_points, a2_wo, a2], beyond: [a2_eo],
      points: {p1 |-> reverse}, flank: {}),
    a1_out_cw |-> rec(kind: main_route, signal: a1_east_sig,
      over: [a1_eo, ae_points, ae_home, ab1, ab2, ab3, ab4, ab5, ab6], beyond: [bw_home],
      points: {p2a |-> normal}, flank: {p2b |-> normal}),
    a2_out_cw |-> rec(kind: main_route, signal: a2_east_sig,
      over: [a2_eo, ae_trap, ae_points, ae_home, ab1, ab2, ab3, ab4, ab5, ab6], beyond: [bw_home],
      points: {p2a |-> reverse, p2b |-> reverse}, flank: {}),
    b1_in_cw |-> rec(kind: main_route, signal: bw_home_sig,
      over: [bw_home, bw_points, b1_wo, b1], beyond: [b1_eo],
      points: {p3a |-> normal}, flank: {p3b |-> normal}),
    b2_in_cw |-> rec(kind: main_route, signal: bw_home_sig,
      over: [bw_home, bw_points, bw_trap, b2_wo, b2], beyond: [b2_eo],
      points: {p3a |-> reverse, p3b |-> reverse}, flank: {}),
    b1_out_cw |-> rec(kind: main_route, signal: b1_east_sig,
      over: [b1_eo, be_points, be_home, ba1, ba2, ba3, ba4, ba5], beyond: [aw_home],
      points: {p4a |-> normal}, flank: {p4b |-> normal}),
    b2_out_cw |-> rec(kind: main_route, signal: b2_east_sig,
      over: [b2_eo, be_trap, be_points, be_home, ba1, ba2, ba3, ba4, ba5], beyond: [aw_home],
      points: {p4a |-> reverse, p4b |-> reverse}, flank: {}),
    a1_in_acw |-> rec(kind: main_route, signal: ae_home_sig,
      over: [ae_home, ae_points, a1_eo, a1_e, a1_w], beyond: [a1_wo],
      points: {p2a |-> normal}, flank: {p2b |-> normal}),
    a2_in_acw |-> rec(kind: main_route, signal: ae_home_sig,
      over: [ae_home, ae_points, ae_trap, a2_eo, a2], beyond: [a2_wo],
      points: {p2a |-> reverse, p2b |-> reverse}, flank: {}),
    a1_out_acw |-> rec(kind: main_route, signal: a1_west_sig,
      over: [a1_wo, aw_points, aw_home, ba5, ba4, ba3, ba2, ba1], beyond: [be_home],
      points: {p1 |-> normal}, flank: {}),
    a2_out_acw |-> rec(kind: main_route, signal: a2_west_sig,
      over: [a2_wo, aw_points, aw_home, ba5, ba4, ba3, ba2, ba1], beyond: [be_home],
      points: {p1 |-> reverse}, flank: {}),
    b1_in_acw |-> rec(kind: main_route, signal: be_home_sig,
      over: [be_home, be_points, b1_eo, b1], beyond: [b1_wo],
      points: {p4a |-> normal}, flank: {p4b |-> normal}),
    b2_in_acw |-> rec(kind: main_route, signal: be_home_sig,
      over: [be_home, be_points, be_trap, b2_eo, b2], beyond: [b2_wo],
      points: {p4a |-> reverse, p4b |-> reverse}, flank: {}),
    b1_out_acw |-> rec(kind: main_route, signal: b1_west_sig,
      over: [b1_wo, bw_points, bw_home, ab6, ab5, ab4, ab3, ab2, ab1], beyond: [ae_home],
      points: {p3a |-> normal}, flank: {p3b |-> normal}),
    b2_out_acw |-> rec(kind: main_route, signal: b2_west_sig,
      over: [b2_wo, bw_trap, bw_points, bw_home, ab6, ab5, ab4, ab3, ab2, ab1], beyond: [ae_home],
      points: {p3a |-> reverse, p3b |-> reverse}, flank: {}),
    a1_call_cw |-> rec(kind: call_on_route, signal: aw_home_sig,
      over: [aw_home, aw_points, a1_wo, a1_w], beyond: [a1_e],
      points: {p1 |-> normal}, flank: {}),
    a1_call_acw |-> rec(kind: call_on_route, signal: ae_home_sig,
      over: [ae_home, ae_points, a1_eo, a1_e], beyond: [a1_w],
      points: {p2a |-> normal}, flank: {p2b |-> normal}),
    a1_draw_cw |-> rec(kind: shunt_route, signal: a1_mid_cw_sig,
      over: [a1_e], beyond: [],
      points: {}, flank: {}),
    a1_draw_acw |-> rec(kind: shunt_route, signal: a1_mid_acw_sig,
      over: [a1_w], beyond: [],
      points: {}, flank: {}),
    ae_stable_cw |-> rec(kind: shunt_route, signal: a2_east_sig,
      over: [a2_eo, ae_trap, ae_siding], beyond: [],
      points: {p2b |-> normal}, flank: {p2a |-> normal}),
    ae_fetch_acw |-> rec(kind: shunt_route, signal: ae_siding_sig,
      over: [ae_trap, a2_eo, a2], beyond: [],
      points: {p2b |-> normal}, flank: {p2a |-> normal}),
    bw_stable_acw |-> rec(kind: shunt_route, signal: b2_west_sig,
      over: [b2_wo, bw_trap, bw_siding], beyond: [],
      points: {p3b |-> normal}, flank: {p3a |-> normal}),
    bw_fetch_cw |-> rec(kind: shunt_route, signal: bw_siding_sig,
      over: [bw_trap, b2_wo, b2], beyond: [],
      points: {p3b |-> normal}, flank: {p3a |-> normal}),
    be_stable_cw |-> rec(kind: shunt_route, signal: b2_east_sig,
      over: [b2_eo, be_trap, be_siding], beyond: [],
      points: {p4b |-> normal}, flank: {p4a |-> normal}),
    be_fetch_acw |-> rec(kind: shunt_route, signal: be_siding_sig,
      over: [be_trap, b2_eo, b2], beyond: [],
      points: {p4b |-> normal}, flank: {p4a |-> normal}),
    a2_shunt_acw |-> rec(kind: shunt_route, signal: a2_west_sig,
      over: [a2_wo, aw_points, aw_home, ba5], beyond: [],
      points: {p1 |-> reverse}, flank: {}),
    b1_shunt_acw |-> rec(kind: shunt_route, signal: b1_west_sig,
      over: [b1_wo, bw_points, bw_home, ab6], beyond: [],
      points: {p3a |-> normal}, flank: {p3b |-> normal}),
    b2_shunt_acw |-> rec(kind: shunt_route, signal: b2_west_sig,
      over: [b2_wo, bw_trap, bw_points, bw_home, ab6], beyond: [],
      points: {p3a |-> reverse, p3b |-> reverse}, flank: {})} &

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

  read_off_the_tables

ASSERTIONS
  /* @label size_of_layout */
  card(SECTION) = 38 & card(POINT) = 7 & card(SIGNAL) = 25 & card(ROUTE) = 29;
  /* @label no_dead_end */ dom(runs_on \/ reverses_into) = ROUTE;
  /* @label every_signal_is_used */ ran(entry_signal) \/ dom(repeats) = SIGNAL;
  /* @label every_section_is_used */ ran(route_sections) = SECTION
END
