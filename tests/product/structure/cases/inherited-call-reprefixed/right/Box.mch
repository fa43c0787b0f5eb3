MACHINE Box
INCLUDES Store, Seer PROMOTES get, unlock
END
