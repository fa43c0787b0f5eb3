MACHINE Box
INCLUDES Store, Seer OPERATIONS open = unlock
END
