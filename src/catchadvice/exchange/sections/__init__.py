"""One module a paper: its section of cycle.yml, and its files as checked inputs."""
