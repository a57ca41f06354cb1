format: 1
name: Three suppliers, four sites and three customers
# The shape is from Almeder and Preusser, "A Toolbox for Simulation-Based Optimization of Supply Chains", and the
# numbers are our own. Two sites mould housings of resin, and two assemble lamps of a housing and a cable.
# The policies leave the processes with an empty schedule unused, and a plan may use them.
time_unit: week
horizon: 40
parts:
  resin_a: {holding_cost: 0.1, policy: {reorder_point: 50, order_up_to: 110, source: near_resin_a}}
  resin_b: {holding_cost: 0.1, policy: {reorder_point: 50, order_up_to: 110, source: near_resin_b}}
  housing_a: &housings {holding_cost: 0.3, policy: {reorder_point: 10, order_up_to: 30}}
  housing_b: *housings
  housing_c: {holding_cost: 0.4, policy: {reorder_point: 20, order_up_to: 45, source: a_to_c}}
  housing_d: {holding_cost: 0.4, policy: {reorder_point: 20, order_up_to: 45, source: b_to_d}}
  cable_c: &cables {holding_cost: 0.1, policy: {reorder_point: 40, order_up_to: 90}}
  cable_d: *cables
  lamp_c: &lamps {holding_cost: 0.8, policy: {reorder_point: 10, order_up_to: 30}}
  lamp_d: *lamps
  north: {holding_cost: 1.5, policy: {reorder_point: 20, order_up_to: 40}}
  centre: {holding_cost: 1.5, policy: {reorder_point: 20, order_up_to: 40, source: {c_to_centre: 1, d_to_centre: 1}}}
  south: {holding_cost: 1.5, policy: {reorder_point: 20, order_up_to: 40}}
resources: {near_supplier: 1}
processes:
  near_resin_a: &near {outputs: {resin_a: 1}, resource: near_supplier, cycle_time: 0.5, lot_size: 60, lead_time: {uniform: [0.5, 1.5]}, cost: 3, lot_cost: 15}
  near_resin_b: {<<: *near, outputs: {resin_b: 1}}
  far_resin_a: &far {outputs: {resin_a: 1}, lead_time: {triangular: [4, 5, 8]}, cost: 1.8, lot_cost: 30, schedule: {}}
  far_resin_b: {<<: *far, outputs: {resin_b: 1}}
  cable_to_c: &cable {outputs: {cable_c: 1}, lead_time: {triangular: [2, 3, 5]}, cost: 1, lot_cost: 10}
  cable_to_d: {<<: *cable, outputs: {cable_d: 1}}
  mould_a: &mould {inputs: {resin_a: 2}, outputs: {housing_a: 1}, cycle_time: {uniform: [0.6, 1]}, lot_size: 25, cost: 2, lot_cost: 20}
  mould_b: {<<: *mould, inputs: {resin_b: 2}, outputs: {housing_b: 1}, cost: 2.5}
  a_to_c: &move {inputs: {housing_a: 1}, outputs: {housing_c: 1}, lead_time: {triangular: [0.5, 1, 2]}, cost: 0.5, lot_cost: 10}
  a_to_d: {<<: *move, outputs: {housing_d: 1}, cost: 0.8, schedule: {}}
  b_to_c: {<<: *move, inputs: {housing_b: 1}, cost: 0.8, schedule: {}}
  b_to_d: {<<: *move, inputs: {housing_b: 1}, outputs: {housing_d: 1}}
  assemble_c: {<<: *mould, inputs: {housing_c: 1, cable_c: 1}, outputs: {lamp_c: 1}, cost: 4}
  assemble_d: {<<: *mould, inputs: {housing_d: 1, cable_d: 1}, outputs: {lamp_d: 1}, cost: 4}
  c_to_north: {<<: *move, inputs: {lamp_c: 1}, outputs: {north: 1}}
  c_to_centre: {<<: *move, inputs: {lamp_c: 1}, outputs: {centre: 1}}
  d_to_centre: {<<: *move, inputs: {lamp_d: 1}, outputs: {centre: 1}, cost: 0.7}
  d_to_south: {<<: *move, inputs: {lamp_d: 1}, outputs: {south: 1}}
demands:
  north: {part: north, first: 10, every: 2, quantity: 20, backlog_cost: 15}
  centre: {part: centre, first: 11, every: 3, quantity: 30, backlog_cost: 15}
  south: {part: south, first: 12, every: 4, quantity: 35, backlog_cost: 15}
metrics: [total_cost, fill_rate]
