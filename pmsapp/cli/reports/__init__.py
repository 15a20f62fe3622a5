"""`pms report`: a module for each study."""
