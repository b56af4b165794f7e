"""The science of shortarc."""
