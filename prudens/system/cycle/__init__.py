"""The credit cycle: cohorts, factors, their calibration, and the basis of the outlook."""
