/* The cycle that takes a train over one track, with no clocks: request, check, lock, green, enter,
   leave, unlock, red. A train goes through it once for each signal of its route.

   Trains come when they like and by any route, and the controller runs the cycles of different
   tracks side by side. Time comes in Station_clocks. */
MACHINE Station

SEES Route_table

DEFINITIONS "Cycle.def"

VARIABLES
  status,
  route,      /* the route of a train */
  signal,     /* the signal at which it stands, or that it passed last */
  phase,
  set_for,    /* the route for which a signal is in use, from check to red */
  granted,    /* the train to which a signal is granted, from check until it leaves */
  occupant,   /* the train on a track */
  lie,
  locked,     /* the points that are locked */
  green       /* the signals that are not red */

INVARIANT
  /* Rule 1. No two trains are on one track. */
  /* @label one_train_per_track */ occupant : TRACK +-> TRAIN &
  /* @label status_type */ status : TRAIN --> STATUS &
  /* @label route_type */ route : TRAIN +-> ROUTE &
  /* @label signal_type */ signal : TRAIN +-> SIGNAL &
  /* @label phase_type */ phase : SIGNAL --> PHASE &
  /* @label set_for_type */ set_for : SIGNAL +-> ROUTE &
  /* @label granted_type */ granted : SIGNAL +-> TRAIN &
  /* @label lie_type */ lie : POINT --> POSITION &
  /* @label locked_type */ locked <: POINT &
  /* @label green_type */ green <: SIGNAL &

  /* Rule 2. A train keeps to the signals of its route. */
  /* @label inside_with_route */ !tt.(tt : TRAIN => ((tt : dom(route)) <=> (status(tt) /= outside))) &
  /* @label inside_at_signal */ dom(signal) = dom(route) &
  /* @label keeps_to_route */ !tt.(tt : dom(route) => route(tt) |-> signal(tt) : greens) &

  /* Rule 3. A track is in use through one signal at a time, and granted to one train. */
  /* @label in_use_until_red */ !sg.(sg : SIGNAL => ((sg : dom(set_for)) <=> (phase(sg) /= idle))) &
  /* @label one_signal_per_track */
  !(sg, so).(sg : dom(set_for) & so : dom(set_for) & track_beyond(sg) = track_beyond(so) => sg = so) &
  /* @label granted_until_left */
  !sg.(sg : SIGNAL => ((sg : dom(granted)) <=> (phase(sg) : {checked, point_locked, cleared, entered}))) &
  /* @label granted_as_asked */
  !(sg, tt).(sg |-> tt : granted =>
    tt |-> sg : signal & sg |-> route(tt) : set_for & status(tt) /= standing) &

  /* Rule 4. A train enters only on a green that was given to it. */
  /* @label admitted_on_own_green */
  !tt.(tt : TRAIN & status(tt) = admitted => signal(tt) |-> tt : granted & phase(signal(tt)) = cleared) &
  /* @label runs_on_own_grant */
  !tt.(tt : TRAIN & status(tt) = running => signal(tt) |-> tt : granted & phase(signal(tt)) = entered) &
  /* @label entered_by_its_train */
  !(sg, tt).(sg |-> tt : granted & phase(sg) = entered => status(tt) = running) &
  /* @label on_track_while_running */
  !(kk, tt).(kk : TRACK & tt : TRAIN =>
    ((kk |-> tt : occupant) <=> (status(tt) = running & kk = track_beyond(signal(tt))))) &

  /* Rule 5. The point of a track is locked as the route needs it, from before green until the train has left. */
  /* @label locked_for_the_passage */
  !sg.(sg : SIGNAL & has_point(sg) & phase(sg) : {point_locked, cleared, entered, vacated} =>
    point_beyond(sg) : locked & lie(point_beyond(sg)) = setting(set_for(sg), point_beyond(sg))) &
  /* Rule 6. It is locked at no other time, so a locked point never moves. */
  /* @label unlocked_when_idle */
  point_on~[locked] <: track_beyond[phase~[{point_locked, cleared, entered, vacated}]] &

  /* Rule 7. Signals follow the table: green only for a route that passes them, and red where a route in use says so. */
  /* @label green_in_cycle */
  !sg.(sg : SIGNAL => ((sg : green) <=> (phase(sg) : {cleared, entered, vacated, point_unlocked}))) &
  /* @label green_by_table */ set_for~ <: greens &
  /* @label reds_not_in_use */ reds[ran(set_for)] /\ dom(set_for) = {}

ASSERTIONS
  /* @label red_by_table */ reds[set_for[green]] /\ green = {};
  /* Rule 8. The track is clear when a train is admitted to it. */
  /* @label admitted_to_clear_track */
  !tt.(tt : TRAIN & status(tt) = admitted => track_beyond(signal(tt)) /: dom(occupant));
  /* Rule 9. The point under a train is locked, and lies as its route needs. */
  /* @label point_under_train */
  !(kk, tt, pp).(kk |-> tt : occupant & kk |-> pp : point_on =>
    pp : locked & lie(pp) = setting(route(tt), pp));
  /* @label moves_only_unlocked */
  !sg.(sg : SIGNAL & has_point(sg) & phase(sg) = checked => point_beyond(sg) /: locked)

INITIALISATION
  status := TRAIN * {outside} ||
  route := {} ||
  signal := {} ||
  phase := SIGNAL * {idle} ||
  set_for := {} ||
  granted := {} ||
  occupant := {} ||
  lie := POINT * {up} ||
  locked := {} ||
  green := {}

OPERATIONS
  /* Train tt comes to the first signal of route rr. */
  choose_route(tt, rr) =
  PRE /* @label a_train */ tt : TRAIN & /* @label a_route */ rr : ROUTE THEN
    SELECT
      /* @label has_no_route */ status(tt) = outside
    THEN
      status(tt) := standing ||
      route := route \/ {tt |-> rr} ||
      signal := signal \/ {tt |-> first_signal(rr)}
    END
  END;

  /* Train tt asks to pass its signal. */
  request(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label is_standing */ status(tt) = standing
    THEN
      status(tt) := asking
    END
  END;

  /* The controller finds the track free, and grants it to train tt. */
  check_free(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label has_asked */ status(tt) = asking &
      /* @label track_free */ track_is_free(signal(tt)) &
      /* @label table_allows */ no_conflict(route(tt), signal(tt))
    THEN
      status(tt) := waiting ||
      phase(signal(tt)) := checked ||
      set_for := set_for \/ {signal(tt) |-> route(tt)} ||
      granted := granted \/ {signal(tt) |-> tt}
    END
  END;

  /* The controller finds the track in use, and the train will have to start over. */
  check_occupied(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label has_asked */ status(tt) = asking &
      /* @label not_available */ not(track_is_free(signal(tt)) & no_conflict(route(tt), signal(tt)))
    THEN
      status(tt) := waiting
    END
  END;

  /* The point beyond signal sg is moved as the route needs, and locked. */
  lock_point(sg) =
  PRE /* @label a_signal */ sg : SIGNAL THEN
    SELECT
      /* @label track_checked */ phase(sg) = checked &
      /* @label has_a_point */ has_point(sg)
    THEN
      phase(sg) := point_locked ||
      lie(point_beyond(sg)) := setting(set_for(sg), point_beyond(sg)) ||
      locked := locked \/ {point_beyond(sg)}
    END
  END;

  show_green(sg) =
  PRE /* @label a_signal */ sg : SIGNAL THEN
    SELECT
      /* @label way_is_set */ ready_for_green(sg)
    THEN
      phase(sg) := cleared ||
      green := green \/ {sg}
    END
  END;

  /* Train tt looks at the light, sees no green of its own, and asks again. */
  see_red(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label is_waiting */ status(tt) = waiting &
      /* @label no_green_for_it */ not(has_green(tt))
    THEN
      status(tt) := asking
    END
  END;

  see_green(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label is_waiting */ status(tt) = waiting &
      /* @label light_is_green */ signal(tt) : green &
      /* @label green_is_its_own */ signal(tt) |-> tt : granted
    THEN
      status(tt) := admitted
    END
  END;

  enter(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label saw_green */ status(tt) = admitted
    THEN
      status(tt) := running ||
      phase(signal(tt)) := entered ||
      occupant := occupant \/ {track_beyond(signal(tt)) |-> tt}
    END
  END;

  /* Train tt leaves its track for the next signal of its route, or for the world outside. */
  leave(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label is_running */ status(tt) = running
    THEN
      phase(signal(tt)) := vacated ||
      occupant := occupant |>> {tt} ||
      granted := granted |>> {tt} ||
      IF /* @label more_in_table */ route(tt) |-> signal(tt) : dom(next_signal) THEN
        status(tt) := standing ||
        signal(tt) := next_signal(route(tt), signal(tt))
      ELSE
        status(tt) := outside ||
        route := {tt} <<| route ||
        signal := {tt} <<| signal
      END
    END
  END;

  unlock_point(sg) =
  PRE /* @label a_signal */ sg : SIGNAL THEN
    SELECT
      /* @label train_has_left */ phase(sg) = vacated &
      /* @label has_a_point */ has_point(sg)
    THEN
      phase(sg) := point_unlocked ||
      locked := locked - {point_beyond(sg)}
    END
  END;

  show_red(sg) =
  PRE /* @label a_signal */ sg : SIGNAL THEN
    SELECT
      /* @label way_is_released */ ready_for_red(sg)
    THEN
      phase(sg) := idle ||
      green := green - {sg} ||
      set_for := {sg} <<| set_for
    END
  END;

  tick = skip
END
