/* The fixed data of a ring of any size. A channel is the line from one station to the next, and
   has the name of the station that it leaves; so has that station's signal box. */
MACHINE Ring_layout

SETS
  STATION; TRAIN;
  BERTH = {rear_berth, front_berth, channel};   /* in the order in which a train passes them */
  UNIT = {station, box};                        /* the two controllers at each station... */
  COPY = {copy_a, copy_b}                       /* ...each of which is there twice */

ABSTRACT_CONSTANTS
  after,           /* the next station along the ring */
  before,
  home,            /* the channel in which a train starts */
  failure_budget   /* how many failures a run may have; it only bounds a search */

PROPERTIES
  /* @label after_type */ after : STATION >->> STATION &
  /* @label before_type */ before : STATION --> STATION &
  /* @label before_undoes_after */ before = after~ &
  /* @label one_ring */ closure1(after) = STATION * STATION &
  /* @label trains_start_apart */ home : TRAIN >-> STATION &
  /* @label failure_budget_type */ failure_budget : NATURAL
END
