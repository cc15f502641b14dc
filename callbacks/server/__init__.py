"""What `hjb-explorer` needs of the machine it runs on, and its two web servers."""
