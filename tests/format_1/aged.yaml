format: 1
title: The LMO cell with a thicker film
kind: electrochemical
based_on: lmo
parameters:
  film_resistance: $(2 * 0.002)
