/* A layout with the figures of the study, as data for Track: 15 sections and 6 turnouts, of which
   T3 is a double slip. README.md has a drawing. */
MACHINE ModelRailway

SETS
  UNIT = {S1, S2, S3, S4, S5, S6, S7, S8, S9, S10, S11, S12, S13, S14, S15, T1, T2, T3, T4, T5, T6};
  TRAIN = {red_train, blue_train};
  POSITION = {straight, divergent}

ABSTRACT_CONSTANTS
  straights, divergents, tops, joints,
  turnouts, sections, double_slips, branch_section, top_section, area, joint, keeper, priority, home

PROPERTIES
  straights  = {T1 |-> S4, T2 |-> S4, T3 |-> S8, T4 |-> S8, T5 |-> S11, T6 |-> S13} &
  divergents = {T1 |-> S2, T2 |-> S3, T3 |-> S9, T4 |-> S7, T5 |-> S10, T6 |-> S14} &
  /* For T3, this is the straight section of its other half... */
  tops       = {T1 |-> S1, T2 |-> S5, T3 |-> S12, T4 |-> S6, T5 |-> S14, T6 |-> S15} &
  /* ...and this the divergent one. */
  top_section = %(tn, po).(tn : dom(tops) & po : POSITION | tops(tn)) <+ {T3 |-> divergent |-> S11} &
  double_slips = {T3} &
  joints = {S2 |-> S3, S5 |-> S6, S7 |-> S9, S12 |-> S13, S15 |-> S1} &
  priority = {T1 |-> 1, T2 |-> 2, T3 |-> 3, T4 |-> 4, T5 |-> 5, T6 |-> 6} &
  home = {red_train |-> S1, blue_train |-> S5} &

  /* The rest follows from the tables. */
  turnouts = dom(tops) &
  sections = UNIT - turnouts &
  branch_section = {tn, po, ss | tn : turnouts & po : POSITION & ss : UNIT &
    (po = straight => tn |-> ss : straights) & (po = divergent => tn |-> ss : divergents)} &
  area = {tn, ss | tn : turnouts & ss : (top_section \/ branch_section)[{tn} * POSITION]} &
  joint = joints \/ joints~ &
  keeper = dom(joint) <| area~
END
