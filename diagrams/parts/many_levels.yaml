format: 1
title: Currents of many sizes for a 2.3 Ah cell, in normalised time
about: Twelve levels up to 5C, each for 0.05 units of time. Only differing sizes tell an asinh from a straight line.

outputs: {current: levels}

blocks:
  levels:
    type: Table
    repeat: true
    times: [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6]
    values: [0 A, 2.3 A, -2.3 A, 11.5 A, -6.9 A, 0 A, 4.6 A, -4.6 A, 1.15 A, 6.9 A, -11.5 A, 2.3 A, 0 A]
