"""The commands `kcsat` and `fzn-kcsat`."""
