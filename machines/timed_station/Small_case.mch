/* Data for Route_table: one train, one track, one point and one signal. */
MACHINE Small_case

SETS
  TRAIN = {train1}; TRACK = {T1}; POINT = {SW1}; SIGNAL = {S1}; ROUTE = {R1};
  POSITION = {up, down}; ENTRY_START = {green_shown, green_seen}

ABSTRACT_CONSTANTS
  track_beyond, point_on, greens, first_signal, next_signal, reds, setting,
  step_limit, look_after, entry_limit, entry_start, run_time, run_limit

PROPERTIES
  track_beyond = {S1 |-> T1} & point_on = {T1 |-> SW1} & setting = {R1 |-> SW1 |-> down} &
  greens = {R1 |-> S1} & first_signal = {R1 |-> S1} &
  next_signal : ROUTE * SIGNAL +-> SIGNAL & next_signal = {} &
  reds : ROUTE <-> SIGNAL & reds = {} &
  step_limit = 4 & look_after = 21 & run_time = 150 & run_limit = 200 &
  entry_limit = 10 & entry_start = green_seen
END
