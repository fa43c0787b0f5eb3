/* The constants of the form of Layout that described points by their legs, for reading such data. */
MACHINE First_layout

SETS
  SECTION; ROUTE; POINT; SIGNAL; TRAIN;
  DIRECTION = {clockwise, anticlockwise};
  POSITION = {normal, reverse};
  ROUTE_KIND = {main_route, shunt_route, call_on_route};
  SIGNAL_KIND = {main_signal, shunt_signal, distant_signal}

ABSTRACT_CONSTANTS
  track, route_kind, direction, route_sections, place, first_section, last_section, berth, runs_on,
  reverses_into, overlap, called_towards, point_section, leg, paired, route_points, setting,
  signal_kind, entry_signal, repeats, home_route, home_section

PROPERTIES
  /* @label track_type */ track : SECTION <-> SECTION &
  /* @label route_kind_type */ route_kind : ROUTE --> ROUTE_KIND &
  /* @label direction_type */ direction : ROUTE --> DIRECTION &
  /* @label route_sections_type */ route_sections : ROUTE <-> SECTION &
  /* @label place_type */ place : route_sections --> NATURAL1 &
  /* @label first_section_type */ first_section : ROUTE --> SECTION &
  /* @label last_section_type */ last_section : ROUTE --> SECTION &
  /* @label berth_type */ berth : ROUTE --> SECTION &
  /* @label runs_on_type */ runs_on : ROUTE <-> ROUTE &
  /* @label reverses_into_type */ reverses_into : ROUTE <-> ROUTE &
  /* @label overlap_type */ overlap : ROUTE +-> SECTION &
  /* @label called_towards_type */ called_towards : ROUTE +-> SECTION &
  /* @label point_section_type */ point_section : POINT --> SECTION &
  /* @label leg_type */ leg : POINT * POSITION --> SECTION &
  /* @label paired_type */ paired : POINT +-> POINT &
  /* @label route_points_type */ route_points : ROUTE <-> POINT &
  /* @label setting_type */ setting : route_points --> POSITION &
  /* @label signal_kind_type */ signal_kind : SIGNAL --> SIGNAL_KIND &
  /* @label entry_signal_type */ entry_signal : ROUTE --> SIGNAL &
  /* @label repeats_type */ repeats : SIGNAL +-> SIGNAL &
  /* @label home_route_type */ home_route : TRAIN --> ROUTE &
  /* @label home_section_type */ home_section : TRAIN --> SECTION &
  /* @label signal_stands_at_one_place */
  !(rr, ro).(rr : ROUTE & ro : ROUTE & entry_signal(rr) = entry_signal(ro) =>
    berth(rr) = berth(ro) & first_section(rr) = first_section(ro))
END
