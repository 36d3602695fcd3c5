"""From a Plan to a generated Program, with its solvers, and the Layout by which it is compiled."""
