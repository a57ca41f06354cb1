format: 1
name: Three echelons that make two products to order
# The convergent system of Peshkova and Santalova, "On Application of Weak Regeneration in Simulation of Complex
# Inventory Control Systems", with numbers of our own. The two routes share the motor shop and the retailer.
# holding_cost prices waiting, the transit_cost of a move transshipment, and that of a supply shortage.
horizon: 5500
warmup: 500
resources: {retailer: 1}
parts:
  iron: &waits {policy: to_order, holding_cost: 1}
  copper: *waits
  steel: *waits
  casting: *waits
  winding: *waits
  blade: *waits
  casting_moved: *waits
  winding_moved: *waits
  blade_moved: *waits
  body: *waits
  motor: *waits
  rotor: *waits
  body_moved: *waits
  motor_moved: *waits
  rotor_moved: *waits
  pump: {policy: to_order}
  fan: {policy: to_order}
processes:
  supply_iron: &supply {outputs: {iron: 1}, lead_time: {exponential: 0.2}, transit_cost: 4}
  supply_copper: {<<: *supply, outputs: {copper: 1}}
  supply_steel: {<<: *supply, outputs: {steel: 1}}
  cast: &make {inputs: {iron: 1}, outputs: {casting: 1}, cycle_time: {gamma: {mean: 0.6, sd: 0.2}}}
  wind: {<<: *make, inputs: {copper: 1}, outputs: {winding: 1}}
  press: {<<: *make, inputs: {steel: 1}, outputs: {blade: 1}}
  move_casting: &move {inputs: {casting: 1}, outputs: {casting_moved: 1}, lead_time: {uniform: [0.8, 1.2]}, transit_cost: 2}
  move_winding: {<<: *move, inputs: {winding: 1}, outputs: {winding_moved: 1}}
  move_blade: {<<: *move, inputs: {blade: 1}, outputs: {blade_moved: 1}}
  build_body: {<<: *make, inputs: {casting_moved: 1}, outputs: {body: 1}}
  build_motor: {<<: *make, inputs: {winding_moved: 1}, outputs: {motor: 1}}
  build_rotor: {<<: *make, inputs: {blade_moved: 1}, outputs: {rotor: 1}}
  move_body: {<<: *move, inputs: {body: 1}, outputs: {body_moved: 1}}
  move_motor: {<<: *move, inputs: {motor: 1}, outputs: {motor_moved: 1}}
  move_rotor: {<<: *move, inputs: {rotor: 1}, outputs: {rotor_moved: 1}}
  fit_pump: {<<: *make, inputs: {body_moved: 1, motor_moved: 1}, outputs: {pump: 1}, resource: retailer}
  fit_fan: {<<: *make, inputs: {motor_moved: 1, rotor_moved: 1}, outputs: {fan: 1}, resource: retailer}
demands:
  pumps: {part: pump, rate: {poisson: 0.6}}
  fans: {part: fan, rate: {poisson: 0.4}}
metrics: [mean_wait, cost_rate]
