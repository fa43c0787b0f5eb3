MACHINE Peek SEES Store, Worker 
OPERATIONS rr<--same = VAR zz IN zz:=sv; work; rr:=bool(zz=sv) END
END
