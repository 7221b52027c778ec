"""Import and export, a module or package per format."""
