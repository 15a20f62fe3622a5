"""How well the life distributions would have predicted the failures logged later."""
