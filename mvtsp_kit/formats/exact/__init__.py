"""The formats that say where everything is."""
