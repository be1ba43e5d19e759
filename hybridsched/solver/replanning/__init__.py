"""The steps of `replan`: the past, the repair of the coming days, and the user's own order."""
