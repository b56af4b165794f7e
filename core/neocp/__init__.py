"""The NEO Confirmation Page as a service: the MPC client, the watcher, its database and its alerts."""
