format: 1
title: Pulses of 2C for a 2.3 Ah cell, in normalised time
about: Rest, discharge, discharge, rest, charge, rest, each for 0.05 units of time, over and over.

outputs: {current: levels}

blocks:
  levels:
    type: Table
    repeat: true
    times: [0, 0.05, 0.15, 0.2, 0.25, 0.3]
    values: [0 A, 4.6 A, 0 A, -4.6 A, 0 A, 0 A]
