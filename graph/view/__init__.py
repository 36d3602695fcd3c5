"""Pictures and files from a plan and its recording."""
