/* Data for Route_table: two trains, and two routes that part at SW1 and join at SW2. */
MACHINE Large_case

SETS
  TRAIN = {train1, train2};
  TRACK = {T1, T2, T3, T4, T5};
  POINT = {SW1, SW2};
  SIGNAL = {S1, S2, S3, S4, S5, S6};
  ROUTE = {R1, R2};
  POSITION = {up, down};
  ENTRY_START = {green_shown, green_seen}

ABSTRACT_CONSTANTS
  track_beyond, point_on, greens, first_signal, next_signal, reds, setting,
  step_limit, look_after, entry_limit, entry_start, run_time, run_limit

PROPERTIES
  track_beyond = {S1 |-> T1, S2 |-> T2, S3 |-> T3, S4 |-> T4, S5 |-> T5, S6 |-> T4} &
  point_on = {T2 |-> SW1, T4 |-> SW2} &

  greens = ({R1} * {S1, S2, S5, S6}) \/ ({R2} * {S1, S2, S3, S4}) &
  reds = ({R1} * {S3, S4}) \/ ({R2} * {S5, S6}) &
  setting = ({R1} * POINT * {up}) \/ ({R2} * POINT * {down}) &
  first_signal = {R1 |-> S1, R2 |-> S1} &
  next_signal = {
    R1 |-> S1 |-> S2, R1 |-> S2 |-> S5, R1 |-> S5 |-> S6,
    R2 |-> S1 |-> S2, R2 |-> S2 |-> S3, R2 |-> S3 |-> S4} &

  step_limit = 4 & look_after = 21 & run_time = 150 & run_limit = 200 &
  entry_limit = 10 & entry_start = green_seen
END
