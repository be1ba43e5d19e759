"""The version number that every JSON and TOML file of the project carries as `format`."""

FORMAT = 1
