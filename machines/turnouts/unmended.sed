# Turns Turnouts_guard.ref into the guard of the study: a machine of its own, with neither mend,
# that promises only that trains do not collide.
s/MEND_1(xx) == .*/MEND_1(xx) == {};/
s/MEND_2(xx, yy) == .*/MEND_2(xx, yy) == 0 = 1;/
s/^REFINEMENT .*/MACHINE Unmended/
/^REFINES /d
/^INVARIANT/,/^INITIALISATION/c\
INVARIANT\
  /* @label no_collision */ location : TRAIN >-> UNIT &\
  occupied <: UNIT & switched_off <: UNIT & at_rest : BOOL &\
  lie : turnouts --> POSITION & other_half : turnouts --> POSITION &\
  undecided <: UNIT & local_stop <: area & shared_stop <: area & border_stop <: UNIT &\
  requests <: UNIT & serving : UNIT +-> UNIT & moved <: UNIT & go_answers <: UNIT & stop_answers <: UNIT\
INITIALISATION
