import signal

# A shell's background job ignores Ctrl-C and hands that on, so the commands that tests interrupt would ignore it too.
signal.signal(signal.SIGINT, signal.default_int_handler)
