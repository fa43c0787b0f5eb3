MACHINE M INCLUDES C OPERATIONS rr <-- get = rr <-- rd
DEFINITIONS dd == 1;
 rr <-- bad = put(100)
END
