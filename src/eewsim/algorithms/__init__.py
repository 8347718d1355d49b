"""What the centre does with messages: associate, locate, size, predict and decide."""
