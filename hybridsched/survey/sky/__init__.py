"""Where the satellites are, which of them a station sees, and when that is enough to observe.

Instants are POSIX seconds, which count UTC. Positions are Earth-centred and Earth-fixed, in metres.
"""
