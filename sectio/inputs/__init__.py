"""What users write: tables as people save them, formulas and TOML settings."""
