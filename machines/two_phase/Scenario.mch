/* The scenario of the study, as data for TwoPhase_timetable.

   train_1: firenze, bologna by prato, firenze by porretta, pisa, bologna. It cancels once.
   train_2: porretta, firenze, prato, firenze, bologna by pisa. */
MACHINE Scenario

SEES Apennines

ABSTRACT_CONSTANTS
  home, stages, timetable, cancellations

PROPERTIES
  home = {train_1 |-> firenze, train_2 |-> porretta} &
  stages = {train_1 |-> 4, train_2 |-> 4} &
  cancellations = {train_1 |-> 1, train_2 |-> 0} &
  timetable = {
    train_1 |-> 1 |-> firenze_prato_bologna, train_1 |-> 1 |-> prato_bologna,
    train_1 |-> 2 |-> bologna_porretta_firenze, train_1 |-> 2 |-> porretta_firenze,
    train_1 |-> 3 |-> firenze_pisa,
    train_1 |-> 4 |-> pisa_bologna,
    train_2 |-> 1 |-> porretta_firenze,
    train_2 |-> 2 |-> firenze_prato,
    train_2 |-> 3 |-> prato_firenze,
    train_2 |-> 4 |-> firenze_pisa_bologna}
END
