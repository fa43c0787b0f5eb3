MACHINE Top INCLUDES Writer, Pair 
OPERATIONS rr<--gap = rr:=ww-vv
END
