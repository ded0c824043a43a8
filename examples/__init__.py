"""Short programs that show warmlap at work."""
