"""The dashboard's work on the settings file: editing, backups, tuning, doctor and the wiring."""
