format: 1
parameters: {std: 1 mV}
inputs: {u: V}
outputs: {y: noise}
blocks:
  noise: {type: Noise, std: $std}
wires: [u -> noise]
