/* The fixed data of a station: its route table, and its deadlines in seconds.

   A route is a chain of signals, each of which admits a train to one track. */
MACHINE Route_table

SETS
  TRAIN; TRACK; POINT; SIGNAL; ROUTE;
  POSITION = {up, down};
  ENTRY_START = {green_shown, green_seen};

  /* What a train is doing */
  STATUS = {
    outside,     /* it has no route */
    standing,    /* at a signal, and has not yet asked to pass it */
    asking,      /* the controller has yet to check its request */
    waiting,     /* its request was checked, and it has yet to look at the light */
    admitted,    /* it has seen green */
    running};    /* on the track beyond the signal */

  /* The last thing that happened in the controller's cycle for a signal */
  PHASE = {idle, checked, point_locked, cleared, entered, vacated, point_unlocked}

ABSTRACT_CONSTANTS
  track_beyond,   /* the track to which a signal admits a train */
  point_on,       /* the point of a track, if it has one */
  greens,         /* the signals that a route passes... */
  first_signal,
  next_signal,    /* ...and their order; there is none after the end of the table */
  reds,           /* the signals that stay red while one of the route's is in use */
  setting,        /* setting(rr, pp): how rr needs pp to lie */
  step_limit,     /* check, lock, green, unlock and red each take less than this */
  look_after,     /* a train looks at the light this long after its request */
  entry_limit,    /* it enters in less than this... */
  entry_start,    /* ...from when the light turns green, or from when it sees that */
  run_time,       /* it is on a track for this long... */
  run_limit       /* ...and the controller allows less than this */

PROPERTIES
  /* @label track_beyond_type */ track_beyond : SIGNAL --> TRACK &
  /* @label point_on_one_track */ point_on : TRACK >+> POINT &
  /* @label greens_type */ greens : ROUTE <-> SIGNAL &
  /* @label first_signal_type */ first_signal : ROUTE --> SIGNAL &
  /* @label next_signal_type */ next_signal : greens +-> SIGNAL &
  /* @label reds_type */ reds : ROUTE <-> SIGNAL &
  /* @label setting_type */ setting : ROUTE * POINT --> POSITION &
  /* @label route_starts_on_green */ first_signal <: greens &
  /* @label route_goes_on_green */
  !(rr, sg).(rr |-> sg : dom(next_signal) => rr |-> next_signal(rr, sg) : greens) &
  /* @label green_or_red */ greens /\ reds = {} &

  /* @label step_limit_type */ step_limit : NATURAL1 &
  /* @label look_after_type */ look_after : NATURAL1 &
  /* @label entry_limit_type */ entry_limit : NATURAL1 &
  /* @label entry_start_type */ entry_start : ENTRY_START &
  /* @label run_time_type */ run_time : NATURAL1 &
  /* @label run_limit_type */ run_limit : NATURAL1 &
  /* @label green_before_look */ 3 * step_limit <= look_after &
  /* @label run_is_allowed */ run_time < run_limit
END
