MACHINE Main SEES Store, Worker 
OPERATIONS run = IF locked=TRUE THEN work; ASSERT locked=TRUE THEN skip END END
END
