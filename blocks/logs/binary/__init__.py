"""Binary logs that other people's libraries decode, and the checks that those leave out."""
