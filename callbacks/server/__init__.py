"""Running `hjb-explorer`: its web servers, its network addresses and the machine's limits."""
