/* What the protocol must achieve, for any network and any trains: a route is reserved whole, in one
   step, as if one signaller saw everything.

   A train looks at nothing as it runs. It is safe because the nodes ahead are its own.

   The messages come in TwoPhase_messages. A refinement cannot add an operation, so those that only
   pass a message are here too, and do nothing. */
MACHINE TwoPhase

SEES Network

VARIABLES
  position,      /* the node under a train; none once it has left the network */
  granted,       /* the route on which a train may run */
  reserved_for,  /* the train that has the sole use of a node */
  lie,           /* the position of a switch */
  unsettled      /* the switches that are checking their position, or moving */

INVARIANT
  /* Rule 1. There are never two trains on a node. */
  /* @label one_train_per_node */ position : TRAIN >+> NODE &
  /* Rule 2. No train is on a switch that is checking or moving. */
  /* @label unsettled_type */ unsettled <: switches &
  /* @label no_train_on_unsettled_switch */ unsettled /\ ran(position) = {} &
  /* Rule 3. No node is reserved for two trains, and a train is only on a node reserved for it. */
  /* @label one_reservation_per_node */ reserved_for : NODE +-> TRAIN &
  /* @label on_reserved_node */ position~ <: reserved_for &
  /* Rule 4. A train that has a route is on it, and the rest of it is reserved for that train. */
  /* @label granted_type */ granted : TRAIN +-> ROUTE &
  /* @label granted_in_network */ dom(granted) <: dom(position) &
  /* @label on_granted_route */
  !(tt, rr).(tt |-> rr : granted => rr |-> position(tt) : route_nodes) &
  /* @label way_ahead_reserved */
  !(tt, rr, nn).(tt |-> rr : granted & rr |-> nn : route_nodes & place(rr, nn) > place(rr, position(tt)) =>
    nn |-> tt : reserved_for) &
  /* Rule 5. A reserved switch is at rest, and lies as the route needs it. */
  /* @label lie_type */ lie : switches --> POSITION &
  /* @label reserved_switch_at_rest */ unsettled /\ dom(reserved_for) = {} &
  /* @label switches_lie_for_route */
  !(tt, rr, sw).(tt |-> rr : granted & rr |-> sw : route_nodes & sw : switches & sw |-> tt : reserved_for =>
    lie(sw) = setting(rr, sw)) &
  /* Rule 6. A train never stops or cancels on a switch. */
  /* @label no_stop_on_switch */
  !(tt, nn).(tt |-> nn : position & nn : switches => tt : dom(granted))

INITIALISATION
  position := home ||
  granted := {} ||
  reserved_for := home~ ||
  lie := switches * {normal} ||
  unsettled := {}

OPERATIONS
  /* Reserve the whole of route rr for train tt, which stands on its first node, nn. */
  grant(tt, rr, nn) =
  PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN
    SELECT
      /* @label at_start */ nn = first_node(rr) & tt |-> nn : position &
      /* @label has_no_route */ tt /: dom(granted) &
      /* @label nodes_free */ reserved_for[route_nodes[{rr}]] <: {tt} &
      /* @label switches_at_rest */ route_nodes[{rr}] /\ unsettled = {} &
      /* @label switches_in_place */
      !sw.(sw : switches & rr |-> sw : route_nodes => lie(sw) = setting(rr, sw))
    THEN
      granted(tt) := rr ||
      reserved_for := reserved_for \/ route_nodes[{rr}] * {tt}
    END
  END;

  /* The train runs on to node nn, and frees the one that it leaves. */
  advance(tt, rr, nn) =
  PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN
    SELECT
      /* @label has_route */ tt |-> rr : granted &
      /* @label next_on_route */ rr |-> nn : route_nodes & place(rr, nn) = place(rr, position(tt)) + 1
    THEN
      position(tt) := nn ||
      reserved_for := {position(tt)} <<| reserved_for
    END
  END;

  arrive(tt, rr) =
  PRE tt : TRAIN & rr : ROUTE THEN
    SELECT /* @label has_route */ tt |-> rr : granted & /* @label at_end */ position(tt) = last_node(rr) THEN
      granted := {tt} <<| granted ||
      reserved_for := (reserved_for |>> {tt}) \/ {position(tt) |-> tt}
    END
  END;

  /* The train gives up the rest of its route. */
  cancel_route(tt, rr) =
  PRE tt : TRAIN & rr : ROUTE THEN
    SELECT /* @label has_route */ tt |-> rr : granted & /* @label on_circuit */ position(tt) /: switches THEN
      granted := {tt} <<| granted ||
      reserved_for := (reserved_for |>> {tt}) \/ {position(tt) |-> tt}
    END
  END;

  leave(tt) =
  PRE tt : TRAIN THEN
    SELECT
      /* @label at_edge */ tt : dom(position) & position(tt) : outer &
      /* @label has_no_route */ tt /: dom(granted)
    THEN
      position := {tt} <<| position ||
      reserved_for := reserved_for |>> {tt}
    END
  END;

  /* Switch nn checks how it lies, for route rr of train tt. */
  switch_checks(tt, rr, nn) =
  PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN
    SELECT nn : switches & /* @label not_reserved */ nn /: dom(reserved_for) THEN
      unsettled := unsettled \/ {nn}
    END
  END;

  switch_moves(tt, rr, nn) =
  PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN
    SELECT /* @label is_unsettled */ nn : unsettled & rr |-> nn : route_nodes THEN
      lie(nn) := setting(rr, nn)
    END
  END;

  switch_agrees(tt, rr, nn) =
  PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN
    SELECT nn : unsettled THEN unsettled := unsettled - {nn} END
  END;

  switch_fails(tt, rr, nn) =
  PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN
    SELECT nn : unsettled THEN unsettled := unsettled - {nn} END
  END;

  /* The train asks for a route, and is told the outcome. */
  request(tt, rr) = PRE tt : TRAIN & rr : ROUTE THEN skip END;
  train_starts(tt) = PRE tt : TRAIN THEN skip END;
  train_waits(tt) = PRE tt : TRAIN THEN skip END;

  /* The nodes pass messages. */
  req_passed_on(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  req_acknowledged(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  req_refused(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  ack_passed_back(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  ack_committed(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  commit_passed_on(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  commit_agreed(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  agree_passed_back(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  abort_passed_on(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  abort_answered(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  release_passed_back(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  release_reported(tt, rr, nn) = PRE tt : TRAIN & rr : ROUTE & nn : NODE THEN skip END;
  disagree_passed_on(rr, nn) = PRE rr : ROUTE & nn : NODE THEN skip END
END
