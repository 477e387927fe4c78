"""What `board.toml` and `site.toml` may say. Every key has its default and its bounds where it is declared."""
