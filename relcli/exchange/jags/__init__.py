"""A study as a BUGS model, for JAGS to give a second opinion. It states the model afresh, and uses no node of ours."""
