/* A line from an open end forks into a platform, and a siding behind a trap point. */
MACHINE Junction

SETS
  SECTION = {outside, approach, fork, platform, sand, trap, siding, spur};
  ROUTE = {enter, arrive, stable, fetch};
  POINT = {p1, p2};
  POSITION = {normal, reverse};
  SIGNAL = {block, home, starter, shunt};
  TRAIN = {t1, t2};
  ROUTE_KIND = {main_route, shunt_route, call_on_route};
  SIGNAL_KIND = {main_signal, shunt_signal, distant_signal}

ABSTRACT_CONSTANTS
  track_plan, signal_place, control_table,
  passage, needs, open_ends, buffer_stops, circuit, point_section, paired, resting, signal_kind, before_signal,
  after_signal, shunt_limits, repeats, route_kind, entry_signal, berth, route_sections, place, first_section,
  last_section, overlap, called_towards, route_points, setting, flank_points, comes_from, leads_to, runs_on,
  reverses_into, home_route, home_section

DEFINITIONS
  "Tables.def"

PROPERTIES
  tables_are_typed &
  track_plan = {
    outside |-> approach |-> fork |-> {},
    approach |-> fork |-> platform |-> {p1 |-> normal}, approach |-> fork |-> trap |-> {p1 |-> reverse},
    fork |-> platform |-> sand |-> {},
    fork |-> trap |-> siding |-> {p2 |-> reverse}, spur |-> trap |-> siding |-> {p2 |-> normal}} &
  open_ends = {outside} &
  buffer_stops = {sand, siding, spur} &
  circuit = id(SECTION) &
  resting = {p1 |-> reverse, p2 |-> normal} &
  paired = {} &
  signal_kind = {block |-> main_signal, home |-> main_signal, starter |-> main_signal, shunt |-> shunt_signal} &
  signal_place = {block |-> (outside |-> approach), home |-> (approach |-> fork), starter |-> (platform |-> sand),
    shunt |-> (siding |-> trap)} &
  shunt_limits = {} &
  repeats = {} &
  control_table = {
    enter |-> rec(kind: main_route, signal: block, over: [approach], beyond: [], points: {}, flank: {}),
    arrive |-> rec(kind: main_route, signal: home, over: [fork, platform], beyond: [sand],
      points: {p1 |-> normal}, flank: {p2 |-> normal}),
    stable |-> rec(kind: shunt_route, signal: home, over: [fork, trap, siding], beyond: [],
      points: {p1 |-> reverse, p2 |-> reverse}, flank: {}),
    fetch |-> rec(kind: shunt_route, signal: shunt, over: [trap, fork, approach, outside], beyond: [],
      points: {p1 |-> reverse, p2 |-> reverse}, flank: {})} &
  home_route = {t1 |-> stable} &
  read_off_the_tables
END
