/* The network of the study, as data for Network: 5 track circuits, 4 switches and 18 routes.

                             ,-- porretta --.
       firenze --- Fi1 --- Fi2 --- prato --- Bo2 --- Bo1 --- bologna
                     `------------ pisa ------------'

   It gives `home` no value, so its two trains are tried from every pair of track circuits. */
MACHINE Apennines

SETS
  NODE = {firenze, prato, porretta, bologna, pisa, Fi1, Fi2, Bo1, Bo2};
  ROUTE = {
    firenze_prato_bologna, firenze_prato, prato_bologna,
    bologna_prato_firenze, bologna_prato, prato_firenze,
    firenze_porretta_bologna, firenze_porretta, porretta_bologna,
    bologna_porretta_firenze, bologna_porretta, porretta_firenze,
    firenze_pisa_bologna, firenze_pisa, pisa_bologna,
    bologna_pisa_firenze, bologna_pisa, pisa_firenze};
  TRAIN = {train_1, train_2};
  POSITION = {normal, reverse}

ABSTRACT_CONSTANTS
  path, switch_table, switches, outer, track, leg, route_nodes, place, first_node, last_node, setting

PROPERTIES
  switches = {Fi1, Fi2, Bo1, Bo2} &
  outer = {firenze, bologna} &
  track = {
    firenze |-> Fi1, Fi1 |-> Fi2, Fi2 |-> prato, prato |-> Bo2, Bo2 |-> Bo1, Bo1 |-> bologna,
    Fi2 |-> porretta, porretta |-> Bo2, Fi1 |-> pisa, pisa |-> Bo1} &
  leg = {
    Fi1 |-> normal |-> Fi2, Fi1 |-> reverse |-> pisa, Fi2 |-> normal |-> prato, Fi2 |-> reverse |-> porretta,
    Bo1 |-> normal |-> Bo2, Bo1 |-> reverse |-> pisa, Bo2 |-> normal |-> prato, Bo2 |-> reverse |-> porretta} &

  path = {
    firenze_prato_bologna |-> [firenze, Fi1, Fi2, prato, Bo2, Bo1, bologna],
    firenze_prato |-> [firenze, Fi1, Fi2, prato],
    prato_bologna |-> [prato, Bo2, Bo1, bologna],
    bologna_prato_firenze |-> [bologna, Bo1, Bo2, prato, Fi2, Fi1, firenze],
    bologna_prato |-> [bologna, Bo1, Bo2, prato],
    prato_firenze |-> [prato, Fi2, Fi1, firenze],
    firenze_porretta_bologna |-> [firenze, Fi1, Fi2, porretta, Bo2, Bo1, bologna],
    firenze_porretta |-> [firenze, Fi1, Fi2, porretta],
    porretta_bologna |-> [porretta, Bo2, Bo1, bologna],
    bologna_porretta_firenze |-> [bologna, Bo1, Bo2, porretta, Fi2, Fi1, firenze],
    bologna_porretta |-> [bologna, Bo1, Bo2, porretta],
    porretta_firenze |-> [porretta, Fi2, Fi1, firenze],
    firenze_pisa_bologna |-> [firenze, Fi1, pisa, Bo1, bologna],
    firenze_pisa |-> [firenze, Fi1, pisa],
    pisa_bologna |-> [pisa, Bo1, bologna],
    bologna_pisa_firenze |-> [bologna, Bo1, pisa, Fi1, firenze],
    bologna_pisa |-> [bologna, Bo1, pisa],
    pisa_firenze |-> [pisa, Fi1, firenze]} &

  switch_table = {
    firenze_prato_bologna |-> {Fi1 |-> normal, Fi2 |-> normal, Bo2 |-> normal, Bo1 |-> normal},
    firenze_prato |-> {Fi1 |-> normal, Fi2 |-> normal},
    prato_bologna |-> {Bo2 |-> normal, Bo1 |-> normal},
    bologna_prato_firenze |-> {Bo1 |-> normal, Bo2 |-> normal, Fi2 |-> normal, Fi1 |-> normal},
    bologna_prato |-> {Bo1 |-> normal, Bo2 |-> normal},
    prato_firenze |-> {Fi2 |-> normal, Fi1 |-> normal},
    firenze_porretta_bologna |-> {Fi1 |-> normal, Fi2 |-> reverse, Bo2 |-> reverse, Bo1 |-> normal},
    firenze_porretta |-> {Fi1 |-> normal, Fi2 |-> reverse},
    porretta_bologna |-> {Bo2 |-> reverse, Bo1 |-> normal},
    bologna_porretta_firenze |-> {Bo1 |-> normal, Bo2 |-> reverse, Fi2 |-> reverse, Fi1 |-> normal},
    bologna_porretta |-> {Bo1 |-> normal, Bo2 |-> reverse},
    porretta_firenze |-> {Fi2 |-> reverse, Fi1 |-> normal},
    firenze_pisa_bologna |-> {Fi1 |-> reverse, Bo1 |-> reverse},
    firenze_pisa |-> {Fi1 |-> reverse},
    pisa_bologna |-> {Bo1 |-> reverse},
    bologna_pisa_firenze |-> {Bo1 |-> reverse, Fi1 |-> reverse},
    bologna_pisa |-> {Bo1 |-> reverse},
    pisa_firenze |-> {Fi1 |-> reverse}} &

  /* The rest follows from the two tables. */
  route_nodes = {rr, nn | rr : ROUTE & nn : ran(path(rr))} &
  place = %(rr, nn).(rr |-> nn : route_nodes | path(rr)~(nn)) &
  first_node = %rr.(rr : ROUTE | first(path(rr))) &
  last_node = %rr.(rr : ROUTE | last(path(rr))) &
  setting = %(rr, sw).(rr : ROUTE & sw : dom(switch_table(rr)) | switch_table(rr)(sw))
END
