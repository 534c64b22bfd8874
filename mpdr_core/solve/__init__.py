"""From a problem to a plan: by the rule or the optimum, within limits, in whole numbers."""
