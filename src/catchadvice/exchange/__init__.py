"""cycle.yml and tables: the only code that parses users' files."""
