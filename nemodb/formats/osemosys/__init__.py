"""OSeMOSYS's data files."""
