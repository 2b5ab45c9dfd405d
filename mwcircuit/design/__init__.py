"""Design files: TOML that names parts, a sweep and limits."""
