"""Where to point, and whether new observations are of the same object."""
