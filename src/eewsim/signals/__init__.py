"""What a sensor sees: synthetic, statistical or recorded motion, noise and disturbances."""
