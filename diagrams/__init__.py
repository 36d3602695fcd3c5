"""The diagrams, subsystems and cell files that come with battflow."""
