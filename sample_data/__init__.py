"""Ready-to-load tracklets."""
