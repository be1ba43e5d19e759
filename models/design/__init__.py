"""Lower bounds and a MIP for network design: which sessions to observe."""
