"""The example networks, and the seeded generator that makes the synthetic ones. Private."""
