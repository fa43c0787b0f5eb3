/* The passing loop of ModelRailway, between two buffer stops: small enough to explore whole.

                     ,-- S2 --||-- S3 --.
       |-- S1 ---- T1 ------- S4 ------- T2 ---- S5 --|
*/
MACHINE PassingLoop

SETS
  UNIT = {S1, S2, S3, S4, S5, T1, T2};
  TRAIN = {red_train, blue_train};
  POSITION = {straight, divergent}

ABSTRACT_CONSTANTS
  turnouts, sections, double_slips, branch_section, top_section, area, joint, keeper, priority, home

PROPERTIES
  turnouts = {T1, T2} &
  sections = {S1, S2, S3, S4, S5} &
  double_slips <: UNIT & double_slips = {} &
  branch_section =
    {T1 |-> straight |-> S4, T1 |-> divergent |-> S2, T2 |-> straight |-> S4, T2 |-> divergent |-> S3} &
  top_section = ({T1} * POSITION * {S1}) \/ ({T2} * POSITION * {S5}) &
  area = ({T1} * {S1, S2, S4}) \/ ({T2} * {S3, S4, S5}) &
  joint = {S2 |-> S3, S3 |-> S2} &
  keeper = {S2 |-> T1, S3 |-> T2} &
  priority = {T1 |-> 1, T2 |-> 2} &
  home = {red_train |-> S1, blue_train |-> S5}
END
