/* The fixed data of a model railway. Nothing here names a section or a turnout, so what is proved
   from it holds for every layout that meets these axioms.

                              ,--- divergent                  ---.           ,---
       --||--- top ---- turnout                                   double slip
         joint                `--- straight ---- turnout      ---'           `---
                                   (shared)

   A unit is a section or a turnout. The area of a turnout is the sections that touch it. The far
   end of such a section is a buffer stop, a joint with a section of another area, or another
   turnout, which then shares it.

   A double slip is two turnouts tip to tip, with one detector. Each half serves as the top of the
   other, so its top section depends on how the other half lies. */
MACHINE Track

SETS
  UNIT; TRAIN;
  POSITION = {straight, divergent}

ABSTRACT_CONSTANTS
  turnouts,
  sections,
  double_slips,
  branch_section,  /* branch_section(tn, po): its straight or its divergent section */
  top_section,     /* top_section(tn, po): its top section, when the other half lies in po */
  area,
  joint,           /* the section of another area that a section runs into */
  keeper,          /* the turnout in whose area a section with a joint lies */
  priority,
  home             /* where a train starts */

PROPERTIES
  /* @label turnouts_type */ turnouts <: UNIT &
  /* @label sections_type */ sections = UNIT - turnouts &
  /* @label double_slips_type */ double_slips <: turnouts &
  /* @label branch_section_type */ branch_section : turnouts * POSITION --> sections &
  /* @label top_section_type */ top_section : turnouts * POSITION --> sections &
  /* @label area_type */ area : turnouts <-> sections &
  /* @label joint_type */ joint : sections +-> sections &
  /* @label keeper_type */ keeper : dom(joint) --> turnouts &
  /* @label priorities_differ */ priority : turnouts >-> NATURAL &
  /* @label trains_start_apart */ home : TRAIN >-> sections &

  /* @label area_is_what_touches */
  !(tn, ss).(tn : turnouts & ss : UNIT => ((tn |-> ss : area) <=>
    (ss : {top_section(tn, straight), top_section(tn, divergent),
           branch_section(tn, straight), branch_section(tn, divergent)}))) &
  /* @label branches_differ */
  !tn.(tn : turnouts => branch_section(tn, straight) /= branch_section(tn, divergent)) &
  /* @label top_is_no_branch */
  !(tn, po, pp).(tn : turnouts & po : POSITION & pp : POSITION => top_section(tn, po) /= branch_section(tn, pp)) &
  /* @label only_slips_have_two_tops */
  !tn.(tn : turnouts => ((tn : double_slips) <=> (top_section(tn, straight) /= top_section(tn, divergent)))) &
  /* @label joints_are_mutual */
  !(aa, bb).(aa |-> bb : joint => bb |-> aa : joint) &
  /* @label joint_section_in_one_area */
  !(tn, ss).(tn : turnouts & ss : dom(joint) => ((tn |-> ss : area) <=> (tn = keeper(ss)))) &
  /* @label joint_parts_two_areas */
  !(aa, bb).(aa |-> bb : joint => keeper(aa) /= keeper(bb))
END
