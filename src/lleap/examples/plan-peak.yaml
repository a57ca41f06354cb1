format: 1
name: A season whose demand is above capacity
time_unit: week
horizon: 30
parts:
  steel: {stock: 160, holding_cost: 0.05, policy: {base_stock: 160}}
  grill: {stock: 80, holding_cost: 0.3, policy: {base_stock: 80}}
processes:
  buy: {outputs: {steel: 1}, lead_time: {triangular: [1, 1.5, 3]}, cost: 1}
  build: {inputs: {steel: 2}, outputs: {grill: 1}, rate: 50, cost: 2}
demands:
  all_year: {part: grill, every: 1, quantity: 20, backlog_cost: 10}
  summer: {part: grill, every: 1, first: 18, until: 23, quantity: 120, backlog_cost: 10}
metrics: [total_cost, fill_rate]
