"""What a session's papers say, as data that a seal can freeze; their charts; their typesetting."""
