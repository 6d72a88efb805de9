package cli

// catchBrokenPipe does nothing, since JavaScript hosts have no SIGPIPE.
func catchBrokenPipe() {}
