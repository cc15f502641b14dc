"""Reading what the user sets: the controls, the view's options and the address."""
