format: 1
name: Bike shop
horizon: 365
parameters:
  frame_lead: {triangular: [14, 18, 32]}  # the new supplier's lead time, which nobody knows yet
  bike_target: 25                         # a knob, for --set
parts:
  frame: {stock: 150, holding_cost: 0.1, policy: {reorder_point: 70, quantity: 100}}
  wheel: {stock: 60, holding_cost: 0.05, policy: {base_stock: 60}}
  bike: {stock: 25, holding_cost: 0.6, policy: {base_stock: $bike_target}}
processes:
  buy_frames: {outputs: {frame: 1}, lead_time: $frame_lead}
  buy_wheels: {outputs: {wheel: 1}, lead_time: 5}
  build: {inputs: {frame: 1, wheel: 2}, outputs: {bike: 1}, rate: 6, lead_time: 1}
demands:
  riders: {part: bike, every: 1, quantity: {poisson: 4}, due: 1, backlog_cost: 5}
metrics: [fill_rate:bike, total_cost]
