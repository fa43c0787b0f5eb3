/* Trains on a ring, as seen by someone who can see the whole line.

   A station has two berths, one behind the other, so it holds two trains and they leave one at a
   time. Ring_messages replaces the look at the channel by messages between signal boxes, and
   Ring_replicas lets the equipment fail. A refinement cannot add an operation, so theirs are here,
   and do nothing. */
MACHINE Ring

SEES Ring_layout

DEFINITIONS
  trains_in(ss, bb) == (place~[{ss}] /\ berth~[{bb}])

VARIABLES
  place,   /* the station at which a train is, or that it left last */
  berth    /* where it is there */

INVARIANT
  /* @label place_type */ place : TRAIN --> STATION &
  /* @label berth_type */ berth : TRAIN --> BERTH &
  /* Rule 1. At most one train is in a channel. */
  /* @label one_train_per_channel */
  !(tt, to).(tt : TRAIN & to : TRAIN & place(tt) = place(to) &
    berth(tt) = channel & berth(to) = channel => tt = to) &
  /* Rule 2. A station holds at most two trains: one in each berth. */
  /* @label one_train_per_berth */
  !(tt, to).(tt : TRAIN & to : TRAIN & place(tt) = place(to) &
    berth(tt) /= channel & berth(tt) = berth(to) => tt = to)

INITIALISATION
  place := home ||
  berth := TRAIN * {channel}

OPERATIONS
  /* Train tt runs out of its channel into the next station. */
  arrive(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label in_channel */ berth(tt) = channel &
      /* @label station_has_room */ trains_in(after(place(tt)), rear_berth) = {}
    THEN
      place(tt) := after(place(tt)) ||
      berth(tt) := rear_berth
    END
  END;

  draw_up(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label in_rear_berth */ berth(tt) = rear_berth &
      /* @label first_in_line */ trains_in(place(tt), front_berth) = {}
    THEN
      berth(tt) := front_berth
    END
  END;

  depart(tt) =
  PRE /* @label a_train */ tt : TRAIN THEN
    SELECT
      /* @label in_front_berth */ berth(tt) = front_berth &
      /* @label channel_empty */ trains_in(place(tt), channel) = {}
    THEN
      berth(tt) := channel
    END
  END;

  send_bit1(ss) = PRE ss : STATION THEN skip END;
  pass_bit1(ss) = PRE ss : STATION THEN skip END;
  answer_bit2(ss) = PRE ss : STATION THEN skip END;
  pass_bit2(ss) = PRE ss : STATION THEN skip END;

  fail(ss, uu, cc) = PRE ss : STATION & uu : UNIT & cc : COPY THEN skip END;
  miss_heartbeat(ss, uu) = PRE ss : STATION & uu : UNIT THEN skip END;
  swap_roles(ss, uu) = PRE ss : STATION & uu : UNIT THEN skip END;
  repair(ss, uu) = PRE ss : STATION & uu : UNIT THEN skip END;
  fail_supervisor = skip
END
