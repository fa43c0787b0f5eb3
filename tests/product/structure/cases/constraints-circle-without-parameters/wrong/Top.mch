MACHINE Top SEES Ctx INCLUDES Xa,Xb 
OPERATIONS nn<--size_of = nn:=card(SS)
END
