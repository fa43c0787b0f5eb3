/* The fixed data of a network with no control centre: its nodes, its routes, and where its trains
   start. Nothing here names a node or a route, so what is proved from it holds for every network
   that meets these axioms.

   A node is a track circuit or a switch. A route is a row of nodes, from the track circuit on
   which the train stands to the one on which it will stop. */
MACHINE Network

SETS
  NODE; ROUTE; TRAIN;
  POSITION = {normal, reverse}

ABSTRACT_CONSTANTS
  switches,     /* the other nodes are track circuits */
  outer,        /* the track circuits at which a train may leave the network */
  track,        /* aa |-> bb: the two nodes touch */
  leg,          /* leg(sw, po): the node that switch sw leads to in position po */
  route_nodes,
  place,        /* place(rr, nn): 1 for the first node of rr, 2 for the next... */
  first_node,
  last_node,
  setting,      /* setting(rr, sw): how rr needs sw to lie */
  home          /* where a train starts */

PROPERTIES
  /* @label switches_type */ switches <: NODE &
  /* @label outer_circuits */ outer <: NODE - switches &
  /* @label track_type */ track : NODE <-> NODE &
  /* @label leg_type */ leg : switches * POSITION --> NODE &
  /* @label route_nodes_type */ route_nodes : ROUTE <-> NODE &
  /* @label place_type */ place : route_nodes --> NATURAL1 &
  /* @label starts_on_circuit */ first_node : ROUTE --> NODE - switches &
  /* @label ends_on_circuit */ last_node : ROUTE --> NODE - switches &
  /* @label setting_type */ setting : route_nodes |> switches --> POSITION &
  /* @label trains_start_apart */ home : TRAIN >-> NODE - switches &

  /* @label first_on_route */ first_node <: route_nodes &
  /* @label last_on_route */ last_node <: route_nodes &
  /* @label route_goes_somewhere */ first_node /\ last_node = {} &
  /* @label first_comes_first */
  !rr.(rr : ROUTE => place(rr, first_node(rr)) = 1) &
  /* @label last_comes_last */
  !(rr, nn).(rr |-> nn : route_nodes => place(rr, nn) <= place(rr, last_node(rr))) &
  /* @label one_node_per_place */
  !(rr, aa, bb).(rr |-> aa : route_nodes & rr |-> bb : route_nodes & place(rr, aa) = place(rr, bb) => aa = bb) &
  /* @label no_gap_in_route */
  !rr.(rr : ROUTE => place(rr, last_node(rr)) = card(route_nodes[{rr}])) &
  /* @label route_follows_track */
  !(rr, aa, bb).(rr |-> aa : route_nodes & rr |-> bb : route_nodes & place(rr, bb) = place(rr, aa) + 1 =>
    aa |-> bb : track or bb |-> aa : track) &
  /* @label setting_matches_leg */
  !(rr, sw, po).(sw : switches & po : POSITION & rr |-> sw : route_nodes & rr |-> leg(sw, po) : route_nodes &
    place(rr, leg(sw, po)) - place(rr, sw) : {-1, 1} => setting(rr, sw) = po)
END
