"""What a Program solves with: algebraic loops within a step, and continuous states across one."""
