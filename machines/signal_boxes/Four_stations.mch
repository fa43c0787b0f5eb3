/* Data for Ring_layout: four stations, two trains, and up to two failures. */
MACHINE Four_stations

SETS
  STATION = {north, east, south, west};
  TRAIN = {train1, train2}

ABSTRACT_CONSTANTS after, before, home, failure_budget

PROPERTIES
  after = {north |-> east, east |-> south, south |-> west, west |-> north} &
  before = after~ &
  home = {train1 |-> west, train2 |-> east} &
  failure_budget = 2
END
